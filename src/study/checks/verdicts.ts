// What the estimates on altered data say of the real one.
import type { CheckResult } from '../../model/checks.js';
import type { Result } from '../../model/result.js';
import { rounded } from '../../model/wording.js';
import { quantileOf } from '../../stats/quantiles.js';
import { mean, variance } from '../../stats/vector.js';
import { parts } from './alterations.js';

type Estimate = Pick<Result, 'value' | 'se'>;
export type Verdict = Pick<CheckResult, 'verdict' | 'found'>;

const show = (value: number): string => rounded(value, 3);
const medianOf = (values: number[]): number => quantileOf(Float64Array.from(values).sort(), 0.5);

export const expectations = {
  placebo: (): string => 'A made-up treatment has no effect.',
  subset: ({ value }: Estimate): string => `Without a fifth of the rows, the estimate stays near ${show(value)}.`,
  random_cause: ({ value }: Estimate): string => `Adjusted for noise as well, the estimate stays at ${show(value)}.`,
};

/** An effect fails it only if it is beyond chance, and large enough to matter beside both the error and the estimate. */
function placebo({ value }: Estimate, values: number[]): Verdict {
  const [centre, spread] = [mean(values), Math.sqrt(variance(values))];
  const error = spread / Math.sqrt(values.length);
  const found = `Its mean effect is ${show(centre)} ± ${rounded(error, 2)}`;
  return Math.abs(centre) > Math.max(3.5 * error, spread / 2, Math.abs(value) / 10)
    ? {
        verdict: 'fail',
        found: `${found}. The estimator finds an effect where there is none, so it does not remove the confounding.`,
      }
    : { verdict: 'pass', found: `${found}, beside ${show(value)} for the real one.` };
}

function subset({ value, se }: Estimate, values: number[]): Verdict {
  const [middle, spread] = [medianOf(values), Math.sqrt(variance(values))];
  const distances = values.map((own) => Math.abs(own - middle));
  const found = `It runs from ${show(Math.min(...values))} to ${show(Math.max(...values))}`;
  const tolerance = se ?? Math.abs(value) / 4;
  // The median distance is two thirds of a standard deviation.
  if (Math.max(...distances) > Math.max(12 * medianOf(distances), tolerance / 2))
    return {
      verdict: 'fail',
      found: `${found}, and most subsets agree closely, so a few rows drive the answer. Look for outliers.`,
    };
  // By chance alone the subsets' standard deviation is the error over √(parts − 1).
  return spread > (2 * tolerance) / Math.sqrt(parts - 1) || Math.abs(mean(values) - value) > 1.5 * tolerance
    ? {
        verdict: 'fail',
        found: `${found}, which is further than ${se === null ? 'its size' : 'its standard error'} allows.`,
      }
    : { verdict: 'pass', found: `${found}.` };
}

function randomCause({ value, se }: Estimate, values: number[]): Verdict {
  const change = Math.sqrt(mean(values.map((own) => (own - value) ** 2)));
  const found = `It typically moves by ${rounded(change, 2)}`;
  return change > (se ?? Math.abs(value) / 4)
    ? {
        verdict: 'fail',
        found: `${found}, more than ${se === null ? 'a quarter of itself' : 'its standard error'}. It depends on which variables are listed, even useless ones.`,
      }
    : { verdict: 'pass', found: `${found}.` };
}

export const verdicts = { placebo, subset, random_cause: randomCause };
