import { dot, rangeOf, sum } from './vector.js';

/** Kish's: the number of equal weights that would give a mean the same variance. */
export function effectiveSampleSize(weights: Float64Array): number {
  return sum(weights) ** 2 / dot(weights, weights);
}

export function largestShareOf(weights: Float64Array): number {
  return rangeOf(weights)[1] / sum(weights);
}
