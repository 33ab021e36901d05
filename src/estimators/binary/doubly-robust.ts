import type { Sample } from '../../data/sample.js';
import type { Average } from '../../model/model.js';
import type { Fit, Scores } from '../../model/result.js';
import { standardError, type Clusters } from '../../stats/errors.js';
import { mean, sum, variance } from '../../stats/vector.js';
import { populations } from './populations.js';
import { balancingWeights, describeWeights, type Chances } from './propensity.js';

/** Solves the efficient influence function's equation, whose spread gives the error. */
export function doublyRobust(
  sample: Sample,
  estimand: Average,
  outcomes: Float64Array[],
  chances: Chances,
): Fit & { scores: Scores; notes: string[] } {
  const { treated, outcome } = sample;
  const weights = balancingWeights(sample, chances, estimand);
  const membership = treated.map((arm, row) => populations[estimand].membership(arm, chances.propensity[row]));
  const values = treated.map(
    (arm, row) =>
      membership[row] * (outcomes[1][row] - outcomes[0][row]) +
      (arm > 1 ? 0 : (2 * arm - 1) * weights[row] * (outcome[row] - outcomes[arm][row])),
  );
  const scores = { values, membership };
  return { ...averageOfScores(scores, sample.clusters), scores, ...describeWeights(sample, weights) };
}

export function averageOfScores({ values, membership }: Scores, clusters?: Clusters): { value: number; se: number } {
  const value = sum(values) / sum(membership);
  const influence = values.map((score, row) => score - value * membership[row]);
  const spread = clusters
    ? standardError(influence, clusters) / values.length
    : Math.sqrt(variance(influence) / values.length);
  return { value, se: spread / mean(membership) };
}
