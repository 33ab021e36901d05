// Each arm's mean over a population, with its influence values. The inference core does the rest.
import { recordedArms, type Sample } from '../../data/sample.js';
import { differenceOf } from '../../stats/inference/contrasts.js';
import { Hat } from '../../stats/inference/hat.js';
import { samplingTerms, type Linearisation } from '../../stats/inference/linearisation.js';
import type { Mean, Measure } from '../../stats/inference/measures.js';
import { dot, sum, sumOver } from '../../stats/vector.js';
import type { Scores } from './contract.js';
import type { OutcomeModels } from './outcome-models.js';

export function compareArms(
  { clusters, outcomeType, treated }: Sample,
  means: Linearisation[],
): Measure & { se: number; means: Mean[] } {
  const difference = differenceOf(means, { clusters, isBinary: outcomeType === 'binary' });
  const rowsIn = (arm: number): number => sumOver(treated.length, (row) => Number(treated[row] === arm));
  return { ...difference, means: difference.means.map((own, arm) => ({ ...own, rows: rowsIn(arm) })) };
}

/** For a method that has no honest standard error: the means of its two predictions. */
export function plainMeans(outcomes: Float64Array[], shares: Float64Array): Measure {
  const means = outcomes.map((own) => ({ value: dot(shares, own), se: null }));
  return { value: means[1].value - means[0].value, se: null, means };
}

export function sharesOf(weights: Float64Array): Float64Array {
  const total = sum(weights);
  const shares = new Float64Array(weights.length);
  for (let row = 0; row < shares.length; row++) shares[row] = weights[row] / total;
  return shares;
}

/** For each arm: these weights in its rows that have an outcome, and 0 in the others. */
export function byArm(sample: Sample, weights?: Float64Array): Float64Array[] {
  const arms = recordedArms(sample);
  const split = [new Float64Array(arms.length), new Float64Array(arms.length)];
  for (let row = 0; row < arms.length; row++) if (arms[row] <= 1) split[arms[row]][row] = weights ? weights[row] : 1;
  return split;
}

/** Hájek's means, with the weights taken as known. */
export function weightedMeans(
  { outcome }: Sample,
  weights: Float64Array[],
  hat = Hat.ofMeans(weights),
): Linearisation[] {
  return weights.map(sharesOf).map((loadings) => {
    const value = dot(loadings, outcome);
    return { value, noise: { hat, loadings, influence: loadings.map((share, row) => share * (outcome[row] - value)) } };
  });
}

/** The models' means over a population in which each row has this share: the g-formula. */
export function standardisedMeans(models: OutcomeModels, shares: Float64Array): Linearisation[] {
  const { means, residuals, hat } = models;
  const values = means.map((own) => dot(shares, own));
  const sampling = samplingTerms(
    shares,
    means.map((own, arm) => own.map((value, row) => shares[row] * (value - values[arm]))),
  );
  return ([0, 1] as const).map((arm) => {
    const loadings = models.loadingsOn(arm, shares);
    const influence = loadings.map((loading, row) => loading * residuals[row]);
    return { value: values[arm], noise: { hat, loadings, influence }, sampling: sampling[arm] };
  });
}

/** Each row's part in the difference of those means, for a population in which it has this membership. */
export function scoresOf(models: OutcomeModels, [control, treated]: Linearisation[], membership: Float64Array): Scores {
  const total = sum(membership);
  const weights = treated.noise.loadings.map((own, row) => total * (own - control.noise.loadings[row]));
  const effectAt = (row: number): number => models.means[1][row] - models.means[0][row];
  return {
    values: membership.map((own, row) => own * effectAt(row) + weights[row] * models.residuals[row]),
    ofControl: membership.map(
      (own, row) => own * models.means[0][row] + total * control.noise.loadings[row] * models.residuals[row],
    ),
    membership,
    weights: weights.map(Math.abs),
  };
}

/**
 * Predictions plus weighted residuals, which solves the efficient influence function's equation. The `weights` are in
 * the units of the `shares`. Where the predictions are those of `models` that saw these rows, their own error counts.
 */
export function augmentedMeans(
  { outcome, rows }: Sample,
  shares: Float64Array,
  weights: Float64Array[],
  predictions: Float64Array[],
  models?: OutcomeModels,
): Linearisation[] {
  const hat = models?.hat ?? Hat.ofMeans(weights);
  const parts = ([0, 1] as const).map((arm) => {
    const [own, predicted] = [weights[arm], predictions[arm]];
    const residuals = outcome.map((value, row) => own[row] && value - predicted[row]);
    const value = dot(shares, predicted) + dot(own, residuals);
    const efficient = predicted.map((mean, row) => shares[row] * (mean - value) + own[row] * residuals[row]);
    const asymptotic = efficient.map((one) => one * Math.sqrt(rows / (rows - 1)));
    if (!models) {
      const centre = dot(own, residuals) / sum(own);
      const influence = own.map((weight, row) => weight * (residuals[row] - centre));
      return { value, asymptotic, loadings: own, influence, rest: efficient.map((one, row) => one - influence[row]) };
    }
    const loadings = models
      .loadingsOn(
        arm,
        shares.map((share, row) => share - own[row]),
      )
      .map((one, row) => one + own[row]);
    const level = dot(shares, predicted);
    return {
      value,
      asymptotic,
      loadings,
      influence: loadings.map((loading, row) => loading * models.residuals[row]),
      rest: predicted.map((mean, row) => shares[row] * (mean - level)),
    };
  });
  const sampling = samplingTerms(
    shares,
    parts.map(({ rest }) => rest),
  );
  return parts.map(({ value, asymptotic, loadings, influence }, arm) => ({
    value,
    asymptotic,
    noise: { hat, loadings, influence },
    sampling: sampling[arm],
  }));
}
