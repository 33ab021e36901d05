import type { Random } from './random.js';
import { indicesWhere } from './vector.js';

/** Deals rows into folds so that each stratum is spread evenly. Relabelling the strata changes nothing. */
export function stratifiedFolds(strata: ArrayLike<number>, folds: number, random: Random): Int32Array {
  const assigned = new Int32Array(strata.length);
  const dealt = new Map<number, number>();
  for (const row of random.shuffle(indicesWhere(strata.length))) {
    const count = dealt.get(strata[row]) ?? 0;
    assigned[row] = count % folds;
    dealt.set(strata[row], count + 1);
  }
  return assigned;
}
