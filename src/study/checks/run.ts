// The checks that an estimate asks for, on one estimator's answer.
import { estimators, workerFor } from '../../estimators/registry.js';
import type { RunContext } from '../../model/backends.js';
import { checkKinds, isCheckName, type CheckName, type CheckResult } from '../../model/checks.js';
import type { EstimatorChoice } from '../../model/model.js';
import { resolveOptions } from '../../model/options.js';
import type { Result } from '../../model/result.js';
import { during, runTasks } from '../../model/tasks.js';
import { whole } from '../../model/wording.js';
import { mean, variance } from '../../stats/vector.js';
import { copyOf } from '../copies.js';
import type { Ready } from '../questions.js';
import { placeboFor, refutationTask, withoutEffect, type Alteration } from './alterations.js';
import { sensitivityOf } from './sensitivity.js';
import { expectations, verdicts } from './verdicts.js';

type Answer = Omit<Result, 'run'>;

export async function runChecks(
  ready: Ready,
  choice: EstimatorChoice,
  answer: Answer,
  context: RunContext,
): Promise<CheckResult[]> {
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
    results.push(
      name === 'sensitivity' ? sensitivity(ready, answer) : await refute(name, repeats, ready, choice, answer, own),
    );
  }
  return results;
}

function sensitivity({ cohort, need }: Ready, answer: Answer): CheckResult {
  const adjusts = estimators.get(answer.estimator)?.adjusts === true || cohort.covariates.length === 0;
  if (adjusts && need.strategy === 'backdoor' && (cohort.kind === 'binary' || cohort.kind === 'dose'))
    return sensitivityOf(cohort, answer);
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
  const { verdict, found } = verdicts[name](answer, values);
  return {
    name,
    verdict,
    expected,
    found: found + failures,
    value: mean(values),
    sd: Math.sqrt(variance(values)),
    repeats: values.length,
  };
}
