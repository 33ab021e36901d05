// The paper's sections 2.3, 3.2 and 4.3.
import type { DoseSample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import type { OptionValues } from '../../../model/options.js';
import { Cholesky } from '../../../stats/cholesky.js';
import { Glm, type Family } from '../../../stats/glm.js';
import { Hat } from '../../../stats/inference/hat.js';
import { Matrix } from '../../../stats/matrix.js';
import { cutsOf } from '../../../stats/quantiles.js';
import { dot, indicesWhere, pick, scratch, sum, sumOver } from '../../../stats/vector.js';
import { termsOf } from '../basis.js';
import type { CurveContext, CurveFit } from '../curves.js';
import type { stratifiedOptions } from './options.js';
import { bootstrap, curveFit, formOf, resampling, type Pieces, type Uncertainty } from './parametric.js';

export { respond } from './parametric.js';

/** Keeps a stratum with no event, or with separated ones, from infinite log odds. It is too weak to move others. */
const logisticPenalty = 0.01;

const [roomForRows, roomForStrata] = [scratch(Float64Array), scratch(Int32Array)];

/** Each row's stratum, by the quantiles of its expected dose. Rows count `counts` times, and tied ones stay together. It is good until the next call. */
function stratify({ covariates: { matrix }, dose }: DoseSample, counts: Float64Array, strata: number): Int32Array {
  const pulls = roomForRows(dose.length);
  for (let row = 0; row < dose.length; row++) pulls[row] = counts[row] * dose[row];
  const expected = matrix.times(new Cholesky(matrix.gram(counts)).solve(matrix.transposeTimes(pulls)), pulls);
  const cuts = cutsOf(expected, counts, strata);
  const of = roomForStrata(dose.length).fill(0);
  for (let k = 0; k < cuts.length; k++)
    for (let row = 0; row < dose.length; row++) of[row] += +(expected[row] > cuts[k]);
  return of;
}

/** Eq. 15, in each stratum that has rows. Undefined if one of them cannot fix the curve. */
function fitStrata(
  terms: Matrix,
  y: Float64Array,
  family: Family,
  counts: Float64Array,
  of: Int32Array,
  strata: number,
): (Pieces[number] & { stratum: number })[] | undefined {
  const { columns, values } = terms;
  const grams = Array.from({ length: strata }, () => new Matrix(columns, columns));
  const products = grams.map(() => new Float64Array(columns));
  for (let row = 0; row < y.length; row++) {
    if (counts[row] === 0) continue;
    const gram = grams[of[row]].values;
    for (let j = 0; j < columns; j++) {
      const weighted = counts[row] * values[row * columns + j];
      products[of[row]][j] += weighted * y[row];
      for (let k = 0; k <= j; k++) gram[j * columns + k] += weighted * values[row * columns + k];
    }
  }
  const total = sum(counts);
  const pieces = [];
  for (const [stratum, gram] of grams.entries()) {
    const [size, factor] = [gram.values[0], new Cholesky(gram)];
    if (size === 0) continue;
    if (size <= columns || factor.rank < columns) return undefined;
    const logistic = (rows: Int32Array): Glm =>
      new Glm(terms.pickRows(rows), pick(y, rows), family, { include: pick(counts, rows), penalty: logisticPenalty });
    const coefficients =
      family === 'linear'
        ? factor.solve(products[stratum])
        : logistic(indicesWhere(y.length, (row) => of[row] === stratum && counts[row] > 0)).coefficients;
    pieces.push({ stratum, share: size / total, coefficients });
  }
  return pieces;
}

export const resampleTask = resampling(
  'stratified resample',
  ({ sample, family, strata = 1 }, terms) =>
    (counts) =>
      fitStrata(terms, sample.outcome, family, counts, stratify(sample, counts, strata), strata),
);

export async function fit(
  sample: DoseSample,
  context: CurveContext<OptionValues<typeof stratifiedOptions>>,
): Promise<CurveFit> {
  const { outcome, clusters } = sample;
  const { strata, variance } = context.options;
  if (clusters && variance === 'model')
    throw new InputError(
      'estimator-mismatch',
      'variance: model takes rows as independent. With clusters, use linearized or bootstrap.',
    );
  const form = formOf(sample, context.options);
  const terms = termsOf(form.basis, sample.dose);
  const once = new Float64Array(sample.rows).fill(1);
  const of = stratify(sample, once, strata).slice();
  const pieces = fitStrata(terms, outcome, form.family, once, of, strata);
  if (!pieces)
    throw new InputError(
      'estimator-mismatch',
      `One of the ${strata} strata has too few rows, or too few different doses, to fix the curve. Use fewer strata.`,
    );

  const parts = pieces.map(({ stratum }) =>
    errorsIn(
      terms,
      outcome,
      form.family,
      indicesWhere(sample.rows, (row) => of[row] === stratum),
    ),
  );
  const scales = new Float64Array(sample.rows);
  for (const part of parts) part.rows.forEach((row, i) => (scales[row] = part.scales[i]));
  const uncertainty: Uncertainty = {
    hatOf: () =>
      new Hat(
        pieces.map(({ stratum }) => ({ x: terms, weights: once.map((_, row) => Number(of[row] === stratum)) })),
        { scales },
      ),
    influenceOf(gradients, means) {
      const [loadings, noise, asymptotic, sampling] = [0, 1, 2, 3].map(() => new Float64Array(sample.rows));
      const centre = sumOver(parts.length, (l) => pieces[l].share * (means?.[l] ?? 0));
      parts.forEach(({ rows, residuals, loadingsOn, linearised, modelErrors, modelSpread }, l) => {
        const [own, published] = [loadingsOn(gradients[l]), linearised(gradients[l])];
        const errors = variance === 'model' ? modelErrors : residuals;
        rows.forEach((row, i) => {
          loadings[row] = own[i];
          noise[row] = own[i] * errors[i];
          asymptotic[row] = variance === 'model' ? own[i] * modelSpread[i] : published[i];
          sampling[row] = ((means?.[l] ?? 0) - centre) / sample.rows;
        });
      });
      // A mean outcome also varies with the strata's shares.
      return means ? { loadings, noise, sampling } : { loadings, noise, asymptotic };
    },
    resamples:
      variance === 'bootstrap' ? await bootstrap(resampleTask, { ...form, sample, strata }, context) : undefined,
    isPublished: context.options.recipe === 'paper',
    method: 'Stratifying',
    remedy: 'Use more strata, or auto.',
  };
  const notes = [
    ...(pieces.length < strata && sample.covariates.names.length > 0
      ? [`Expected doses are tied, which leaves ${pieces.length} strata.`]
      : []),
    ...(variance === 'bootstrap'
      ? []
      : ['This error takes the strata as known, which tends to overstate that of a slope.']),
  ];
  return curveFit(sample, { ...form, pieces }, uncertainty, notes);
}

/** One stratum's part in the error of a statistic with this gradient: by its likelihood, and by Eqs. 26 to 28. */
function errorsIn(
  all: Matrix,
  outcome: Float64Array,
  family: Family,
  rows: Int32Array,
): {
  rows: Int32Array;
  scales: Float64Array;
  residuals: Float64Array;
  /** The standard deviation that the likelihood gives each row's noise, and its residual. */
  modelSpread: Float64Array;
  modelErrors: Float64Array;
  loadingsOn: (gradient: Float64Array) => Float64Array;
  linearised: (gradient: Float64Array) => Float64Array;
} {
  const [terms, y, size] = [all.pickRows(rows), pick(outcome, rows), rows.length];
  const model = new Glm(terms, y, family, { penalty: family === 'logistic' ? logisticPenalty : 0 });
  const residuals = y.map((value, row) => value - model.fitted[row]);
  const gram = terms.gram(y.map((_, row) => model.slope(row)));
  const information = new Cholesky(gram);
  const dispersion = family === 'linear' ? dot(residuals, residuals) / (size - terms.columns) : 1;
  // Eq. 27 divides the doses' variance by n − 1.
  const sums = gram.column(0);
  const corrected = new Cholesky(
    new Matrix(
      gram.rows,
      gram.columns,
      gram.values.map(
        (value, at) =>
          value + (value - (sums[Math.floor(at / gram.columns)] * sums[at % gram.columns]) / sums[0]) / (size - 1),
      ),
    ),
  );
  const scales = y.map((_, row) => Math.sqrt(model.slope(row)));
  const modelSpread = scales.map((scale) => scale * Math.sqrt(dispersion));
  return {
    rows,
    scales,
    residuals,
    modelSpread,
    modelErrors: model.leverages().map((leverage, i) => modelSpread[i] * Math.sqrt(Math.max(1 - leverage, 0))),
    loadingsOn: (gradient) => terms.times(information.solve(gradient)),
    linearised: (gradient) =>
      terms.times(corrected.solve(gradient)).map((value, i) => value * residuals[i] * Math.sqrt(size / (size - 1))),
  };
}
