import { rewritten, type Frame } from '../../cohort/frame.js';
import { valuesOf } from '../../model/model.js';
import type { Clusters } from '../../stats/errors.js';
import type { Random } from '../../stats/random.js';
import type { ArmCohort } from './cohort.js';

/** How two arms were given out: each row's chance, a row of the table in each arm, and the clusters if they were treated whole. */
export interface Assignment {
  rows: Int32Array;
  propensities: Float64Array;
  examples: number[];
  clusters?: Clusters;
}

export function assignmentOf(
  { rows, sample: { treated, clusters } }: ArmCohort,
  propensities: Float64Array,
): Assignment {
  const examples = [0, 1].map((arm) => rows[treated.indexOf(arm)]);
  const [sizes, arms, totals] = [0, 1, 2].map(() => new Float64Array(clusters?.count ?? 0));
  clusters?.of.forEach((cluster, row) => {
    sizes[cluster]++;
    arms[cluster] += treated[row];
    totals[cluster] += propensities[row];
  });
  if (!clusters || arms.some((count, cluster) => count > 0 && count < sizes[cluster]))
    return { rows, propensities, examples };
  return {
    rows,
    examples,
    clusters,
    propensities: Float64Array.from(clusters.of, (cluster) => totals[cluster] / sizes[cluster]),
  };
}

export function reassigned(
  frame: Frame,
  { rows, propensities, examples, clusters }: Assignment,
  random: Random,
): { frame: Frame; arms: Float64Array } {
  const lots = new Float64Array(clusters?.count ?? rows.length).map(() => random.uniform());
  const arms = propensities.map((probability, i) => Number(lots[clusters?.of[i] ?? i] < probability));
  return {
    arms,
    frame: rewritten(frame, valuesOf(frame.question.estimate.treatments), rows, (old, i) => old[examples[arms[i]]]),
  };
}
