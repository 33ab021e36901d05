import { dot, mean, rangeOf, sum } from './vector.js';

/** Kish's: the number of equal weights that would give a mean the same variance. */
export function effectiveSampleSize(weights: Float64Array): number {
  return sum(weights) ** 2 / dot(weights, weights);
}

export function largestShareOf(weights: Float64Array): number {
  return rangeOf(weights)[1] / sum(weights);
}

export function withMeanOne(weights: Float64Array): Float64Array {
  const scale = weights.length / sum(weights);
  return weights.map((weight) => weight * scale);
}

/** Without weights, the rows count alike. */
export function weightedMean(values: Float64Array, weights?: Float64Array): number {
  return weights ? dot(weights, values) / sum(weights) : mean(values);
}
