import { fail } from '../../cohort/faults.js';
import { valueFor } from '../../cohort/levels.js';
import { isTruthValued, type Series } from '../../data/series.js';
import { fewValuesOf } from '../../data/system.js';
import type { Estimate } from '../../model/model.js';
import { writeName } from '../../model/names.js';
import { horizonOf } from '../../model/time.js';
import { isConstant } from '../../stats/vector.js';
import { counted, listNames } from '../../wording/phrases.js';

/** For each plan, step and treatment: a number, or the code of a level. Without `plan`, each level is given throughout. */
export function plansOf(
  estimate: Estimate,
  treatments: Series[],
): { plans: number[][][]; planNames: string[]; notes: string[] } {
  const horizon = horizonOf(estimate);
  treatments.forEach(({ label, values }, k) => {
    if (isConstant(values))
      fail({
        code: 'positivity-separation',
        message: `${writeName(label)} is the same in every row, so there is nothing to compare.`,
        span: estimate.treatments[k].span,
      });
  });
  const overSteps = (valuesAt: (step: number) => number[]): number[][] =>
    Array.from({ length: horizon }, (_, step) => valuesAt(step));
  if (estimate.plans.length === 0) {
    const [first] = treatments;
    if (treatments.every(isTruthValued))
      return {
        plans: [1, 0].map((code) => overSteps(() => treatments.map(() => code))),
        planNames: ['always', 'never'],
        notes: [],
      };
    const values = treatments.length === 1 ? fewValuesOf(first, 6) : undefined;
    if (!values)
      fail({
        code: 'type-mismatch',
        message: `Say what to give at each step, as in: plan steady: ${treatments.map(({ label }) => `${writeName(label)} = 1`).join(', ')}`,
        span: estimate.questionSpan,
      });
    return {
      plans: values.map((value) => overSteps(() => [value])),
      planNames: values.map((value) => `always ${String(first.levels?.[value] ?? value)}`),
      notes: [],
    };
  }
  const plans = estimate.plans.map(({ settings }) => {
    const lists = estimate.treatments.map(({ value }, k) =>
      (settings.find(({ treatment }) => treatment.value === value)?.values ?? []).map((literal) =>
        valueFor(treatments[k], literal),
      ),
    );
    return overSteps((step) => lists.map((list) => list[Math.min(step, list.length - 1)]));
  });
  const short = estimate.plans.filter(({ settings }) =>
    settings.some(({ values }) => values.length > 1 && values.length < horizon),
  );
  return {
    plans,
    planNames: estimate.plans.map(({ name }) => name.value),
    notes:
      short.length > 0
        ? [
            `In ${listNames(short.map(({ name }) => name.value))}, a list of fewer than ${counted(horizon, 'value')} holds its last one to the end.`,
          ]
        : [],
  };
}
