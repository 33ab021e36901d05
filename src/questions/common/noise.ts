// Outcomes for a simulation that is fitted to the data.
import { rewritten, type Frame } from '../../cohort/frame.js';
import type { Clusters } from '../../stats/errors.js';
import type { Random } from '../../stats/random.js';
import { indicesWhere } from '../../stats/vector.js';

/** What a fit leaves of an outcome. A binary one has none, as it is drawn from its chance. */
export interface Noise {
  /** NaN in a row whose outcome is missing. */
  residuals?: Float64Array;
  clusters?: Clusters;
}

/** A residual comes from any row of the same group. Within clusters each stays where it was, and they change sign together. */
export function withOutcomes(
  frame: Frame,
  means: Float64Array,
  { residuals, clusters }: Noise,
  groups: Float64Array[],
  random: Random,
): Frame {
  const [before, after] = groups;
  const pools = new Map(
    Array.from(new Set(before), (group) => [group, indicesWhere(before.length, (row) => before[row] === group)]),
  );
  const signs = new Int8Array(clusters?.count ?? 0).map(() => 2 * random.bernoulli(0.5) - 1);
  return rewritten(frame, [frame.question.estimate.outcome.value], indicesWhere(frame.rows), (_, row) => {
    if (!residuals) return random.bernoulli(means[row]);
    const pool = pools.get(after[row]) ?? Int32Array.of(row);
    const donor = clusters && !Number.isNaN(residuals[row]) ? row : pool[random.integer(pool.length)];
    return means[row] + (clusters ? signs[clusters.of[row]] : 1) * residuals[donor];
  });
}
