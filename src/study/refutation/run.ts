// The checks that an estimate asks for, on one estimator's answer.
import { copyOf } from '../../cohort/copies.js';
import { estimators, workerFor } from '../../estimators/registry.js';
import { checkKinds, isCheckName, type CheckName } from '../../model/checks.js';
import type { EstimatorChoice } from '../../model/model.js';
import { resolveOptions } from '../../model/options.js';
import { sensitivityOf } from '../../questions/arms/sensitivity/analysis.js';
import type { CheckResult } from '../../questions/common/check-result.js';
import type { CommonResult } from '../../questions/common/result.js';
import { mean, variance } from '../../stats/vector.js';
import { runTasks } from '../../tasks/batch.js';
import { during, type RunContext } from '../../tasks/context.js';
import { whole } from '../../wording/phrases.js';
import type { Answered } from '../answer.js';
import type { Ready } from '../questions.js';
import { placeboFor, refutationTask, withoutEffect, type Alteration } from './alterations.js';
import { standardEffectIn } from './exposure.js';
import { expectations, verdicts } from './verdicts.js';

type Answer = Omit<CommonResult, 'run'>;

export async function runChecks(
  ready: Ready,
  choice: EstimatorChoice,
  answered: Answered,
  context: RunContext,
): Promise<CheckResult[]> {
  const { result: answer } = answered;
  const asked = ready.question.estimate.checks?.value ?? [];
  const results: CheckResult[] = [];
  for (const [
    i,
    {
      name: { value: name },
      options,
    },
  ] of asked.entries()) {
    if (!isCheckName(name)) throw new Error(`The unknown check ${name} was run.`);
    const repeats = Number(resolveOptions(checkKinds[name].options, options).repeats);
    const own = during(context, i / asked.length, (i + 1) / asked.length);
    const check = await (name === 'sensitivity'
      ? sensitivity(ready, answered, own)
      : refute(name, repeats, ready, choice, answer, own));
    results.push(qualified(check, answer));
  }
  return results;
}

/** A pass vouches neither for an interval that cannot be trusted, nor for subgroups. */
function qualified(check: CheckResult, { unreliable = [], subgroups }: Answer): CheckResult {
  if (check.verdict !== 'pass') return check;
  if (unreliable.length > 0)
    return {
      ...check,
      verdict: 'inconclusive',
      found: `The estimate is unreliable, so this shows little. ${check.found}`,
    };
  return subgroups ? { ...check, found: `${check.found} The subgroups are not checked.` } : check;
}

async function sensitivity({ need }: Ready, answered: Answered, context: RunContext): Promise<CheckResult> {
  const { cohort, result: answer } = answered;
  const adjusts = estimators.get(answer.estimator)?.adjusts === true || cohort.covariates.length === 0;
  if (adjusts && need.strategy === 'backdoor' && (cohort.kind === 'binary' || cohort.kind === 'dose'))
    return sensitivityOf(cohort, answered, context);
  const found = 'It is worked out only for adjustment, with two arms or one dose.';
  return { name: 'sensitivity', verdict: 'inconclusive', expected: checkKinds.sensitivity.summary, found };
}

async function refute(
  name: Exclude<CheckName, 'sensitivity'>,
  repeats: number,
  { question, cohort, source, need }: Ready,
  choice: EstimatorChoice,
  answer: Answer,
  context: RunContext,
): Promise<CheckResult> {
  const expected = expectations[name](answer);
  const unsure = (found: string): CheckResult => ({ name, verdict: 'inconclusive', expected, found });
  const named = estimators.get(choice.name.value);
  const { adjusts, follows } = (named && workerFor(named, need)) ?? {};
  if (name === 'random_cause' && (!adjusts || follows !== undefined || cohort.kind === 'time'))
    return unsure(`${answer.label} takes no further variable to adjust for, so this shows nothing.`);
  const alteration: Alteration =
    name === 'placebo'
      ? await placeboFor(question, cohort, during(context, 0, 0))
      : { kind: name === 'subset' ? name : 'random cause' };
  const real = copyOf(question, source);
  const copy = name === 'placebo' ? withoutEffect(real, cohort, answer) : real;
  const outputs = await runTasks(refutationTask, { copy, alteration, choice }, repeats, context);
  const [values, faults] = [
    outputs.filter((own) => typeof own === 'number'),
    outputs.filter((own) => typeof own === 'string'),
  ];
  const failures =
    faults.length > 0
      ? ` It gave no answer ${whole(faults.length)} of ${whole(repeats)} times, first because: ${faults[0]}`
      : '';
  if (faults.length > repeats / 10) return unsure(failures.trim());
  const { verdict, found } = verdicts[name](
    { ...answer, standardEffect: standardEffectIn(cohort, answer.contrast) },
    values,
  );
  // A subset that gave no answer may be the one that would have moved it.
  const isIncomplete = name === 'subset' && verdict === 'pass' && faults.length > 0;
  return {
    name,
    verdict: isIncomplete ? 'inconclusive' : verdict,
    expected,
    found: found + failures,
    value: mean(values),
    sd: Math.sqrt(variance(values)),
    repeats: values.length,
  };
}
