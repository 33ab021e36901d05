import type { Sample } from '../../data/sample.js';
import type { Average } from '../../model/model.js';
import { dot, sum } from '../../stats/vector.js';
import { augmentedMeans, byArm, compareArms, sharesOf } from './arm-means.js';
import type { Fit, Scores } from './contract.js';
import type { OutcomeModels } from './outcome-models.js';
import { inferredArmsOf, membershipOf } from './populations.js';
import { balancingWeights, type PropensityScores } from './propensity.js';
import { describeWeights } from './weight-diagnostics.js';

/** `models` are those that gave the outcomes, if they were not cross-fitted. */
export function doublyRobust(
  sample: Sample,
  estimand: Average,
  outcomes: Float64Array[],
  propensities: PropensityScores,
  models?: OutcomeModels,
): Fit & { scores: Scores } {
  const { outcome } = sample;
  const weights = balancingWeights(sample, propensities, estimand);
  const membership = membershipOf(sample, estimand, propensities.propensity);
  const [own, total] = [byArm(sample, weights), sum(membership)];
  // The model of an arm that is the whole population cancels, so its mean serves.
  const predictions = ([0, 1] as const).map((arm) =>
    inferredArmsOf(sample, estimand).includes(arm) || models
      ? outcomes[arm]
      : new Float64Array(sample.rows).fill(dot(sharesOf(own[arm]), outcome)),
  );
  const predicted = predictions[1].map((value, row) => value - predictions[0][row]);
  const residualIn = (arm: number, row: number): number =>
    own[arm][row] && own[arm][row] * (outcome[row] - predictions[arm][row]);
  const values = predicted.map((effect, row) => membership[row] * effect + residualIn(1, row) - residualIn(0, row));
  const ofControl = predictions[0].map((value, row) => membership[row] * value + residualIn(0, row));
  const scaled = own.map((arm) => arm.map((weight) => weight / total));
  return {
    ...compareArms(sample, augmentedMeans(sample, sharesOf(membership), scaled, predictions, models)),
    ...describeWeights(sample, weights, propensities.propensity),
    scores: { values, ofControl, membership, weights, ...(!models && { heldOut: predicted }) },
  };
}
