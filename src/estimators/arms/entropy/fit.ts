import { armNames, type Arm, type Sample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import { Glm } from '../../../stats/glm.js';
import { Hat } from '../../../stats/inference/hat.js';
import { samplingTerms, type Linearisation } from '../../../stats/inference/linearisation.js';
import { Matrix } from '../../../stats/matrix.js';
import { dot, rangeOf } from '../../../stats/vector.js';
import { byArm, compareArms, sharesOf } from '../arm-means.js';
import type { Fit, FitContext } from '../contract.js';
import { requireRowsForOutcomes } from '../outcome-models.js';
import { inferredArmsOf, membershipOf } from '../populations.js';
import { fitPropensity } from '../propensity.js';
import { describeWeights } from '../weight-diagnostics.js';
import { tilted } from './tilting.js';

/** A mean is matched when it is this close, in standard deviations. */
const matched = 1e-6;

function balanced(
  { covariates: { matrix, names } }: Sample,
  arm: Arm,
  base: Float64Array,
  shares: Float64Array,
): Float64Array {
  const targets = matrix.transposeTimes(shares);
  const { weights, gaps } = tilted(matrix, base, targets);
  if (gaps.every((gap) => Math.abs(gap) < matched)) return weights;
  const outside = names.find((_, j) => {
    const [low, high] = rangeOf(matrix.column(j + 1).filter((_value, row) => base[row] > 0));
    return targets[j + 1] < low - matched || targets[j + 1] > high + matched;
  });
  throw new InputError(
    'positivity-separation',
    `No weights give the ${armNames[arm]} rows the population's ${outside === undefined ? 'means of all the terms at once' : `mean of ${outside}, which lies outside their range`}. Adjust for fewer terms, merge rare levels, or use ipw with ato.`,
  );
}

export function fit(sample: Sample, { estimand }: FitContext<unknown>): Fit {
  const { covariates, outcome, rows } = sample;
  const shares = sharesOf(membershipOf(sample, estimand));
  const inferred = inferredArmsOf(sample, estimand);
  const ones = new Matrix(rows, 1, new Float64Array(rows).fill(1));
  const regressions = byArm(sample, sample.weights).map((base, arm) =>
    inferred.includes(arm as Arm)
      ? { x: covariates.matrix, weights: balanced(sample, arm as Arm, sharesOf(base), shares) }
      : { x: ones, weights: sharesOf(base) },
  );
  requireRowsForOutcomes(sample, inferred);
  const hat = new Hat(regressions);
  // Stacked with the equations of balance, a weighted mean has the influence of a weighted regression's mean prediction.
  const predictions = regressions.map(({ x, weights }) => new Glm(x, outcome, 'linear', { include: weights }).fitted);
  const values = regressions.map(({ weights }) => dot(weights, outcome));
  const sampling = samplingTerms(
    shares,
    predictions.map((own, arm) => own.map((mean, row) => shares[row] * (mean - values[arm]))),
  );
  const means = regressions.map(({ weights }, arm): Linearisation => {
    const influence = weights.map((weight, row) => weight * (outcome[row] - predictions[arm][row]));
    return {
      value: values[arm],
      noise: { hat, loadings: weights, influence },
      sampling: sampling[arm],
      asymptotic: influence.map((own, row) => own + sampling[arm].influence[row]),
    };
  });
  const weights = regressions[0].weights.map((weight, row) => rows * (weight + regressions[1].weights[row]));
  return {
    ...compareArms(sample, means),
    ...describeWeights(sample, weights, fitPropensity(sample).fitted, 'Adjust for fewer terms, or use ipw with ato.'),
  };
}
