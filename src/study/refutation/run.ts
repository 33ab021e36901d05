// The checks that an estimate asks for, on one estimator's answer.
import { frameOf } from '../../cohort/frame.js';
import { estimators, workerFor } from '../../estimators/registry.js';
import { checkKinds, isCheckName, type CheckName } from '../../model/checks.js';
import type { EstimatorChoice } from '../../model/model.js';
import { resolveOptions } from '../../model/options.js';
import type { CheckResult } from '../../questions/common/check-result.js';
import type { Checked } from '../../questions/kind-contract.js';
import { kindNamed } from '../../questions/kinds.js';
import { mean, variance } from '../../stats/vector.js';
import { runTasks } from '../../tasks/batch.js';
import { during, type RunContext } from '../../tasks/context.js';
import { whole } from '../../wording/phrases.js';
import type { Answered } from '../answer.js';
import type { Ready } from '../questions.js';
import { placeboFor, refutationTask, withoutEffect, type Alteration } from './alterations.js';
import { expectations, verdicts } from './verdicts.js';

type Answer = Checked['result'];

export async function runChecks(
  { question, ...rest }: Ready,
  choice: EstimatorChoice,
  { result, ...fitted }: Answered,
  context: RunContext,
): Promise<CheckResult[]> {
  // A ratio is 1 just where the difference is 0, so checks judge the difference.
  const ready = { ...rest, question: { ...question, estimate: { ...question.estimate, scale: undefined } } };
  const answer = { ...result, ...result.contrasts?.difference };
  const answered = { ...fitted, result: answer };
  const isRatio = (result.scale ?? 'difference') !== 'difference';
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
    results.push(
      qualified(
        isRatio ? { ...check, expected: `${check.expected} Its figures are of the difference.` } : check,
        answer,
      ),
    );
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
  const code = adjusts && need.strategy === 'backdoor' ? await kindNamed(cohort.kind).loadRefutation?.() : undefined;
  const own = await code?.sensitivityOf?.(cohort, answered, context);
  if (own) return own;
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
  const kind = kindNamed(cohort.kind);
  const code = await kind.loadRefutation?.();
  const expected = expectations[name](answer);
  const unsure = (found: string): CheckResult => ({ name, verdict: 'inconclusive', expected, found });
  const named = estimators.get(choice.name.value);
  const { adjusts, follows } = (named && workerFor(named, need)) ?? {};
  if (name === 'random_cause' && (!adjusts || follows !== undefined || !kind.adjustsForSet))
    return unsure(`${answer.label} takes no further variable to adjust for, so this shows nothing.`);
  const alteration: Alteration =
    name === 'placebo'
      ? await placeboFor(question, cohort, during(context, 0, 0))
      : { kind: name === 'subset' ? name : 'random cause' };
  const real = frameOf(question, source);
  const frame = name === 'placebo' ? withoutEffect(real, cohort, code?.effectsIn?.(cohort, answer)) : real;
  const outputs = await runTasks(refutationTask, { frame, alteration, choice }, repeats, context);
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
    { ...answer, standardEffect: code?.standardEffectIn?.(cohort, answer) },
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
