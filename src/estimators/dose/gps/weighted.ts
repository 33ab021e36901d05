// The paper's sections 2.2 and 3.1.
import type { DoseSample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import type { OptionValues } from '../../../model/options.js';
import { counted, percent } from '../../../model/wording.js';
import { Cholesky } from '../../../stats/cholesky.js';
import { standardError } from '../../../stats/errors.js';
import { Glm } from '../../../stats/glm.js';
import { dot, sum, sumOver, tabulate } from '../../../stats/vector.js';
import { termsOf } from '../basis.js';
import type { CurveContext, CurveFit } from '../curves.js';
import type { weightedOptions } from './descriptors.js';
import { bootstrap, curveFit, formOf, resampling } from './parametric.js';

export { respond } from './parametric.js';

/** Past this R², the paper finds weighting biased and its intervals too narrow. The warning allows a little for chance. */
const mostExplained = 0.4;

/** A normal density of the dose: each row's deviation from its mean, their variance, and its degrees of freedom. */
interface Density {
  deviations: Float64Array;
  variance: number;
  freedom: number;
}

/** Eqs. 8 to 13, with each row taken `counts` times. */
function weigh(
  { dose, covariates: { matrix } }: DoseSample,
  counts: Float64Array,
): { weights: Float64Array; marginal: Density; conditional: Density; model: Glm } {
  const rows = sum(counts);
  const densityOf = (deviations: Float64Array, freedom: number): Density => ({
    deviations,
    freedom,
    variance: sumOver(dose.length, (row) => counts[row] * deviations[row] ** 2) / freedom,
  });
  const [centre, model] = [dot(counts, dose) / rows, new Glm(matrix, dose, 'linear', { include: counts })];
  const marginal = densityOf(
    dose.map((value) => value - centre),
    rows - 1,
  );
  const conditional = densityOf(
    dose.map((value, row) => value - model.fitted[row]),
    rows - model.rank,
  );
  const logOf = ({ deviations, variance }: Density, row: number): number =>
    -(deviations[row] ** 2 / variance + Math.log(variance)) / 2;
  return {
    marginal,
    conditional,
    model,
    weights: counts.map((count, row) => count && count * Math.exp(logOf(marginal, row) - logOf(conditional, row))),
  };
}

export const resampleTask = resampling('weighted resample', ({ sample, family }, terms) => (counts) => {
  const { rank, coefficients } = new Glm(terms, sample.outcome, family, { include: weigh(sample, counts).weights });
  return rank === terms.columns && coefficients.every(Number.isFinite) ? [{ share: 1, coefficients }] : undefined;
});

export async function fit(
  sample: DoseSample,
  context: CurveContext<OptionValues<typeof weightedOptions>>,
): Promise<CurveFit> {
  const { rows, outcome, clusters } = sample;
  const { variance } = context.options;
  const form = formOf(sample, context.options);
  const terms = termsOf(form.basis, sample.dose);
  const { weights, marginal, conditional, model } = weigh(sample, new Float64Array(rows).fill(1));
  const effectiveRows = sum(weights) ** 2 / dot(weights, weights);
  const curve = new Glm(terms, outcome, form.family, { include: weights });
  if (!(effectiveRows > terms.columns) || curve.rank < terms.columns) {
    throw new InputError(
      'positivity-separation',
      `After weighting, fewer than ${counted(terms.columns + 1, 'row')} count, which cannot fix the curve. Use gps_stratified or auto.`,
    );
  }

  const information = new Cholesky(terms.gram(weights.map((weight, row) => weight * curve.slope(row))));
  const closedForm = ([gradient]: Float64Array[]): number => {
    const direct = terms
      .times(information.solve(gradient))
      .map((value, row) => value * weights[row] * (outcome[row] - curve.fitted[row]));
    // Eq. 21's second term: how the five sets of parameters of the two densities move each weight.
    const throughDensity = (
      { deviations, variance: spread, freedom }: Density,
      throughMean: (pull: Float64Array) => Float64Array,
    ): Float64Array => {
      const ofVariance =
        sumOver(rows, (row) => direct[row] * (deviations[row] ** 2 / spread - 1)) / (2 * spread * freedom);
      return throughMean(direct.map((value, row) => (value * deviations[row]) / spread)).map(
        (value, row) => value + ofVariance * (deviations[row] ** 2 - (spread * freedom) / rows),
      );
    };
    let all: Float64Array = direct;
    if (variance === 'linearized') {
      const above = throughDensity(marginal, (pull) =>
        ((total) => marginal.deviations.map((deviation) => (total * deviation) / rows))(sum(pull)),
      );
      const below = throughDensity(conditional, (pull) => model.influence(pull));
      all = tabulate(rows, (row) => direct[row] + above[row] - below[row]);
    }
    return standardError(all, clusters) * (clusters ? 1 : Math.sqrt(rows / (rows - 1)));
  };

  const explained = 1 - conditional.variance / marginal.variance;
  const caution = `The covariates explain ${percent(Math.max(explained, 0))} of the dose's variance. Past ${percent(mostExplained)}, weighting is biased and its intervals are too narrow, whichever variance is used. Prefer gps_stratified or auto.`;
  const uncertainty =
    variance === 'bootstrap' ? await bootstrap(resampleTask, { ...form, sample }, context) : closedForm;
  return {
    ...curveFit(
      { ...form, pieces: [{ share: 1, coefficients: curve.coefficients }] },
      uncertainty,
      sample.covariates.names.length > 0
        ? ['The errors of weighting tend to be too small, the more so as its weights are uneven.']
        : [],
    ),
    weights: { effectiveRows, largestShare: weights.reduce((a, b) => Math.max(a, b)) / sum(weights) },
    warnings: explained > mostExplained + 0.05 ? [caution] : [],
  };
}
