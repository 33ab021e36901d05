// What the estimates on altered data say of the real one.
import type { CheckResult } from '../../questions/common/check-result.js';
import type { CommonResult } from '../../questions/common/result.js';
import { quantileOf } from '../../stats/quantiles.js';
import { mean, variance } from '../../stats/vector.js';
import { counted, rounded } from '../../wording/phrases.js';
import { parts } from './alterations.js';

interface Estimate extends Pick<CommonResult, 'value' | 'se' | 'clusters'> {
  /** The effect that is one standard deviation of the outcome. */
  standardEffect?: number;
}
export type Verdict = Pick<CheckResult, 'verdict' | 'found'>;

const show = (value: number): string => rounded(value, 3);
const medianOf = (values: number[]): number => quantileOf(Float64Array.from(values).sort(), 0.5);

const unsure = (found: string): Verdict => ({ verdict: 'inconclusive', found });

/** Whether an error would hide a change that is large beside both the estimate and the outcome's own spread. */
function isVague(error: number, { value, standardEffect = Infinity }: Estimate): boolean {
  return error > Math.max(standardEffect / 2, Math.abs(value) / 4);
}

/** Staying within the standard error is a pass only if the estimate was free to move, and could have moved that far. */
function unlessVacuous(found: string, estimate: Estimate, values: number[]): Verdict {
  const { value, se } = estimate;
  if (values.every((own) => Math.abs(own - value) <= 1e-9 * (se ?? Math.abs(value))))
    return unsure('It never moves, so the change does not reach this estimator and could not have failed it.');
  return se !== null && isVague(se, estimate)
    ? unsure(`${found}, but its standard error of ${show(se)} would excuse almost any change.`)
    : { verdict: 'pass', found: `${found}.` };
}

export const expectations = {
  placebo: (): string => 'A made-up treatment has no effect.',
  subset: ({ value }: Estimate): string => `Without a fifth of the rows, the estimate stays near ${show(value)}.`,
  random_cause: ({ value }: Estimate): string => `Adjusted for noise as well, the estimate stays at ${show(value)}.`,
};

/**
 * An effect fails it only if it is beyond chance, and large enough to matter beside both the error and the estimate.
 * It passes only if an effect that matters is ruled out.
 */
function placebo(estimate: Estimate, values: number[]): Verdict {
  const { value, se } = estimate;
  const [centre, spread] = [mean(values), Math.sqrt(variance(values))];
  const error = spread / Math.sqrt(values.length);
  const found = `Its mean effect is ${show(centre)} ± ${rounded(error, 2)}`;
  if (Math.abs(centre) > Math.max(3.5 * error, spread / 2, Math.abs(value) / 10))
    return {
      verdict: 'fail',
      found: `${found}. The estimator finds an effect where there is none, so it does not remove the confounding.`,
    };
  const reach = Math.abs(centre) + 2 * error;
  const harmless = se === null ? Math.abs(value) / 4 : Math.max(1.5 * se, Math.abs(value) / 10);
  return reach > harmless || isVague(reach, estimate)
    ? unsure(`${found}, too noisy to rule out a bias of ${show(reach)} beside ${show(value)} for the real one.`)
    : { verdict: 'pass', found: `${found}, beside ${show(value)} for the real one.` };
}

function subset(estimate: Estimate, values: number[]): Verdict {
  const { value, se, clusters = Infinity } = estimate;
  const [middle, spread] = [medianOf(values), Math.sqrt(variance(values))];
  const distances = values.map((own) => Math.abs(own - middle));
  const found = `It runs from ${show(Math.min(...values))} to ${show(Math.max(...values))}`;
  if (clusters < 2 * parts)
    return unsure(`${found}, but ${counted(clusters, 'cluster')} make too few subsets to judge.`);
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
    : unlessVacuous(found, estimate, values);
}

function randomCause(estimate: Estimate, values: number[]): Verdict {
  const { value, se } = estimate;
  const change = Math.sqrt(mean(values.map((own) => (own - value) ** 2)));
  const found = `It typically moves by ${rounded(change, 2)}`;
  return change > (se ?? Math.abs(value) / 4)
    ? {
        verdict: 'fail',
        found: `${found}, more than ${se === null ? 'a quarter of itself' : 'its standard error'}. It depends on which variables are listed, even useless ones.`,
      }
    : unlessVacuous(found, estimate, values);
}

export const verdicts = { placebo, subset, random_cause: randomCause };
