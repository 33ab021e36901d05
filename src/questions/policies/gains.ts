// What a rule gains over giving all rows the same treatment, by doubly robust scores.
import type { Clusters } from '../../stats/errors.js';
import { measureOf, ofGroupMeans } from '../../stats/inference/linearisation.js';
import type { Measure } from '../../stats/inference/measures.js';
import { pooledMeasure } from '../../stats/inference/pooling.js';
import { dot, sum } from '../../stats/vector.js';

/** Of one completed data set. A reward is what treating a row adds to the outcome that is preferred, less the cost, times its membership. */
export interface Rewards {
  values: Float64Array;
  membership: Float64Array;
}

/** The mean reward of changing each row's treatment by this much. */
export function gainOf(changes: Float64Array, all: Rewards[], clusters?: Clusters): Measure {
  return pooledMeasure(
    all.map(({ values, membership }) => {
      const total = sum(membership);
      const value = dot(changes, values) / total;
      const influence = values.map((reward, row) => (changes[row] * reward - value * membership[row]) / total);
      return measureOf(ofGroupMeans([membership])(value, influence), clusters);
    }),
  );
}

/** Over treating no row, and over treating all. */
export function gainsOf(treats: Float64Array, all: Rewards[], clusters?: Clusters): Measure[] {
  return [0, 1].map((single) =>
    gainOf(
      treats.map((own) => own - single),
      all,
      clusters,
    ),
  );
}
