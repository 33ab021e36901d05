// The paper's sections 2.2 and 3.1.
import type { DoseSample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import type { OptionValues } from '../../../model/options.js';
import { Cholesky } from '../../../stats/cholesky.js';
import { Glm } from '../../../stats/glm.js';
import { Hat } from '../../../stats/inference/hat.js';
import type { Matrix } from '../../../stats/matrix.js';
import { sumOver, variance as varianceOf } from '../../../stats/vector.js';
import { effectiveSampleSize, largestShareOf } from '../../../stats/weights.js';
import { counted, percent } from '../../../wording/phrases.js';
import { termsOf } from '../basis.js';
import type { CurveContext, CurveFit } from '../curves.js';
import { describeSparseLevels } from '../sparse-levels.js';
import { calibrated, type Calibrated } from './calibration.js';
import { canDescribe, likeliestModel, weigh, type DoseModel } from './densities.js';
import type { weightedOptions } from './options.js';
import { bootstrap, curveFit, formOf, resampling, type Uncertainty } from './parametric.js';

export { respond } from './parametric.js';

/** Past this R², the paper finds weighting biased and its intervals too narrow. The warning allows a little for chance. */
const mostExplained = 0.4;

/** With fewer rows in a level, its own coefficient in the model of the dose biases the weights. */
const rowsPerLevel = 15;

/** From so many rows, `variance: sandwich` is the textbooks' own, with no correction. */
const rowsForSandwich = 200;

const densityNames = { normal: 'normal', lognormal: 'log-normal', count: 'a negative binomial count' };

/** The paper's weights for a normal dose. Any other density is a rougher model, so the default recipe calibrates it. */
function weightsOf(
  { covariates: { matrix: x }, dose }: DoseSample,
  model: DoseModel,
  terms: Matrix,
  counts: Float64Array,
  isPublished = false,
): ReturnType<typeof weigh> & { calibration?: Calibrated } {
  const plain = weigh(model, x, dose, counts);
  const isNormal = model.density === 'normal' && model.floor === undefined;
  const calibration = isNormal || isPublished ? undefined : calibrated(plain.weights, terms, x, counts);
  if (!calibration) return plain;
  return {
    weights: calibration.weights,
    calibration,
    influence: (direct) => calibration.influence(direct).map((own, row) => own - direct[row]),
  };
}

export const resampleTask = resampling(
  'weighted resample',
  ({ sample, family, doseModel = { density: 'normal' }, isPublished }, terms) =>
    (counts) => {
      const { weights } = weightsOf(sample, doseModel, terms, counts, isPublished);
      const { rank, coefficients } = new Glm(terms, sample.outcome, family, { include: weights });
      return rank === terms.columns && coefficients.every(Number.isFinite) ? [{ share: 1, coefficients }] : undefined;
    },
);

function modelOfDose(
  { covariates, dose }: DoseSample,
  density: DoseModel['density'] | 'auto',
  floor?: number,
): DoseModel {
  if (density === 'auto') return likeliestModel(covariates.matrix, dose, floor);
  if (canDescribe({ density, floor }, dose)) return { density, floor };
  throw new InputError(
    'estimator-mismatch',
    `density: ${density} needs doses that are ${density === 'count' ? 'whole numbers from 0 to 10,000' : 'above 0'}.`,
  );
}

function describeModel({ density, floor }: DoseModel): string[] {
  if (floor !== undefined)
    return [
      `The weights model the probability of a dose above ${floor}, and take such a dose to be ${densityNames[density]}.`,
    ];
  return density === 'normal' ? [] : [`The weights take the dose to be ${densityNames[density]}.`];
}

function describeMisfit({ covariates, dose }: DoseSample, { density }: DoseModel): string[] {
  const likeliest = likeliestModel(covariates.matrix, dose).density;
  return density !== 'normal' || likeliest === 'normal' || covariates.names.length === 0
    ? []
    : [
        `The weights take the dose to be normal, but it is more nearly ${densityNames[likeliest]}. Write density: ${likeliest}, or use the default recipe.`,
      ];
}

function explainedShare({ covariates, dose, rows }: DoseSample): number {
  const { fitted, rank } = new Glm(covariates.matrix, dose, 'linear');
  return 1 - sumOver(rows, (row) => (dose[row] - fitted[row]) ** 2) / (rows - rank) / varianceOf(dose);
}

export async function fit(
  sample: DoseSample,
  context: CurveContext<OptionValues<typeof weightedOptions>>,
): Promise<CurveFit> {
  const { rows, outcome, covariates, dose } = sample;
  const { variance, density } = context.options;
  const isPublished = context.options.recipe === 'paper';
  const form = formOf(sample, context.options);
  const terms = termsOf(form.basis, sample.dose);
  const doseModel = modelOfDose(sample, density, form.basis.floor);
  const {
    weights,
    influence: throughWeights,
    calibration,
  } = weightsOf(
    sample,
    doseModel,
    terms,
    dose.map(() => 1),
    isPublished,
  );
  const effectiveRows = effectiveSampleSize(weights);
  const curve = new Glm(terms, outcome, form.family, { include: weights });
  if (!(effectiveRows > terms.columns) || curve.rank < terms.columns) {
    throw new InputError(
      'positivity-separation',
      `After weighting, fewer than ${counted(terms.columns + 1, 'row')} count, which cannot fix the curve. Use gps_stratified or auto.`,
    );
  }

  const information = new Cholesky(terms.gram(weights.map((weight, row) => weight * curve.slope(row))));
  const explained = explainedShare(sample);
  // A ratio of densities has tails that a sample seldom shows, the longer as the covariates explain more of the dose.
  // The limit is set by simulation.
  const mostDf = calibration || variance === 'sandwich' ? Infinity : Math.max(1 / Math.max(explained, 0), 4);
  // Calibration takes out of the error whatever its constraints explain of the outcome.
  const explaining = variance === 'sandwich' ? undefined : calibration?.constraints;
  const { fitted } = explaining ? new Glm(explaining, outcome, 'linear', { include: weights }) : curve;
  const uncertainty: Uncertainty = {
    hatOf: () =>
      explaining
        ? new Hat([{ x: explaining, weights }])
        : new Hat([{ x: terms, weights }], { scales: weights.map((_, row) => Math.sqrt(curve.slope(row))) }),
    influenceOf([gradient]) {
      const loadings = terms.times(information.solve(gradient)).map((value, row) => value * weights[row]);
      const [direct, noise] = [curve.fitted, fitted].map((means) =>
        loadings.map((own, row) => own * (outcome[row] - means[row])),
      );
      const sampling =
        variance === 'sandwich' ? undefined : throughWeights(direct).map((own, row) => own + direct[row] - noise[row]);
      const asymptotic = noise.map((own, row) => (own + (sampling?.[row] ?? 0)) * Math.sqrt(rows / (rows - 1)));
      return {
        loadings,
        noise,
        sampling,
        asymptotic,
        mostDf,
        isAsPublished: variance === 'sandwich' && rows >= rowsForSandwich,
      };
    },
    resamples:
      variance === 'bootstrap'
        ? await bootstrap(resampleTask, { ...form, sample, doseModel, isPublished }, context)
        : undefined,
    isPublished,
    method: 'Weighting',
    remedy: 'Use auto or gps_stratified.',
  };

  const caution = `The covariates explain ${percent(Math.max(explained, 0))} of the dose's variance. Past ${percent(mostExplained)}, weighting is biased and its intervals are too narrow, whichever variance is used. Prefer gps_stratified or auto.`;
  const notes = [
    ...(covariates.names.length > 0 ? describeModel(doseModel) : []),
    ...(calibration ? ['The weights are calibrated, so that the dose is uncorrelated with the covariates.'] : []),
  ];
  const answer = curveFit(
    sample,
    { ...form, pieces: [{ share: 1, coefficients: curve.coefficients }] },
    uncertainty,
    notes,
  );
  return {
    ...answer,
    unreliable: [
      ...(answer.unreliable ?? []),
      ...(isPublished ? describeMisfit(sample, doseModel) : []),
      ...describeSparseLevels(sample, rowsPerLevel),
    ],
    weights: { effectiveRows, largestShare: largestShareOf(weights) },
    warnings: explained > mostExplained + 0.05 ? [caution] : [],
  };
}
