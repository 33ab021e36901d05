import { normalQuantile } from './normal.js';
import { indicesWhere } from './vector.js';

/** R's default, type 7. */
export function quantileOf(sorted: ArrayLike<number>, probability: number): number {
  const position = probability * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.min(below + 1, sorted.length - 1)] - sorted[below]);
}

/** Each value's rank as a normal quantile. Ties share their middle rank. */
export function normalScores(values: Float64Array): Float64Array {
  const order = indicesWhere(values.length).sort((a, b) => values[a] - values[b]);
  const scores = new Float64Array(values.length);
  for (let start = 0, end = 0; start < order.length; start = end) {
    while (end < order.length && values[order[end]] === values[order[start]]) end++;
    const score = normalQuantile((start + end) / 2 / order.length);
    for (let i = start; i < end; i++) scores[order[i]] = score;
  }
  return scores;
}
