import { subsample, type Sample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import type { Average } from '../../../model/model.js';
import type { OptionValues } from '../../../model/options.js';
import { Hat } from '../../../stats/inference/hat.js';
import { combined, type Linearisation } from '../../../stats/inference/linearisation.js';
import { dot, pick } from '../../../stats/vector.js';
import { effectiveSampleSize } from '../../../stats/weights.js';
import { byArm, compareArms, sharesOf, weightedMeans } from '../arm-means.js';
import type { Fit, FitContext } from '../contract.js';
import { workingModel } from '../outcome-models.js';
import { membershipOf, populations } from '../populations.js';
import { balancingWeights, fitAgainstControl, probabilityOfArm, propensityScoresFrom } from '../propensity.js';
import { fitRecording } from '../recording.js';
import { withTrimming } from '../trimming.js';
import { describeImbalance, describeWeights } from '../weight-diagnostics.js';
import type { ipwOptions } from './options.js';

/** With an effective sample size of so many for each term, the terms take too little out of the residuals to be worth finding. */
const ampleRowsPerTerm = 1000;

export function fit(sample: Sample, context: FitContext<OptionValues<typeof ipwOptions>>): Promise<Fit> {
  const isShared = context.options.subgroups === 'shared';
  if (isShared && context.options.trim > 0)
    throw new InputError('estimator-mismatch', 'subgroups: shared takes no trim. Remove one of the two.');
  return withTrimming(sample, context, (kept) => weightedDifference(kept, context.estimand, isShared));
}

/** Hájek's weighted means. Their errors are the sandwich of these and the equations of the weights' models, stacked. */
function weightedDifference(sample: Sample, estimand: Average, isShared: boolean): Fit {
  const { treated, recorded, covariates } = sample;
  const models = fitAgainstControl(sample);
  const recording = recorded && fitRecording(sample, recorded).model;
  const propensities = { ...propensityScoresFrom(models.map(({ fitted }) => fitted)), recorded: recording?.fitted };
  const weights = balancingWeights(sample, propensities, estimand);
  const arms = byArm(sample, weights);
  // Fitting the weights takes about as much out of the residuals as a weighted regression on the same terms would.
  const hat = arms.every((own) => effectiveSampleSize(own) > ampleRowsPerTerm * covariates.matrix.columns)
    ? Hat.ofMeans(arms)
    : new Hat([{ x: covariates.matrix.withColumns([treated]), weights }]);

  const stacked = ({ value, noise }: Linearisation): Linearisation => {
    const direct = noise.influence;
    const indirect = models.map((model, index) =>
      // The log of a weight moves with a level's log odds at the rate (log h)′ − (whether the row is at it − its chance).
      model.influence(
        model.fitted.map((e, row) => {
          const probability = propensities.paired ? (probabilityOfArm(propensities, 0, row) * e) / (1 - e) : e;
          return direct[row] * (populations[estimand].logSlope(e) - (Number(treated[row] === index + 1) - probability));
        }),
      ),
    );
    if (recording)
      indirect.push(recording.influence(recording.fitted.map((probability, row) => direct[row] * (probability - 1))));
    const influence = direct.map((own, row) => indirect.reduce((total, part) => total + part[row], own));
    return { value, noise: { ...noise, influence }, asymptotic: influence };
  };
  const means = weightedMeans(sample, arms, hat).map(stacked);
  const within = (rows: Int32Array): Fit => {
    const own = new Float64Array(sample.rows);
    for (const row of rows) own[row] = weights[row];
    const parts = weightedMeans(sample, byArm(sample, own)).map(stacked);
    const measure = compareArms(sample, parts);
    return {
      ...measure,
      means: measure.means.map((mean) => ({ ...mean, rows: undefined })),
      // Groups that share a model are correlated through every row.
      byCluster: measure.byCluster ?? new Map(combined(parts, [-1, 1]).noise.influence.entries()),
      unreliable: describeWeights(subsample(sample, rows), pick(weights, rows), pick(propensities.propensity, rows))
        .unreliable,
    };
  };
  const [measure, described] = [compareArms(sample, means), describeWeights(sample, weights, propensities.propensity)];
  const bias = (): number =>
    biasOf(sample, weights, membershipOf(sample, estimand, propensities.propensity)) / measure.se;
  return {
    ...measure,
    ...described,
    ...(isShared && { within }),
    unreliable: [...described.unreliable, ...describeImbalance(described, bias, false)],
  };
}

/** What a regression of the outcome makes of the differences that the weights leave between the arms and the population. */
function biasOf(sample: Sample, weights: Float64Array, membership: Float64Array): number {
  const [{ means }, population] = [workingModel(sample), sharesOf(membership)];
  const [control, treated] = byArm(sample, weights).map(
    (own, arm) => dot(sharesOf(own), means[arm]) - dot(population, means[arm]),
  );
  return treated - control;
}
