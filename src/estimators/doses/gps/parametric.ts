// What the two estimators of the generalised propensity score share: a curve with coefficients, and the errors of its parts.
import type { DoseSample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import type { OptionValues } from '../../../model/options.js';
import { resampler } from '../../../stats/folds.js';
import { familyOf, type Family } from '../../../stats/glm.js';
import type { Hat } from '../../../stats/inference/hat.js';
import type { Measure } from '../../../stats/inference/measures.js';
import { Matrix } from '../../../stats/matrix.js';
import { Random } from '../../../stats/random.js';
import { sigmoid } from '../../../stats/sigmoid.js';
import { dot, sumOver, variance } from '../../../stats/vector.js';
import { runTasks } from '../../../tasks/batch.js';
import type { TaskKind } from '../../../tasks/context.js';
import { counted } from '../../../wording/phrases.js';
import { basisOf, inUserUnits, termsAt, termsOf, type Basis } from '../basis.js';
import type { Combination, CurveContext, CurveFit, Query } from '../curves.js';
import { CurveInference, type Influence } from '../inference.js';
import { profileOf } from '../profile.js';
import type { DoseModel } from './densities.js';
import { describeBend, imbalanceCheck } from './diagnostics.js';
import type { curveOptions } from './options.js';
import { describeMass, describeNarrowness } from './published.js';

type Options = OptionValues<typeof curveOptions>;

/** The curve is the mean of these, on the scale of the outcome. */
export type Pieces = { share: number; coefficients: Float64Array }[];

/** It is part of the stored format. */
interface ParametricCurve {
  basis: Basis;
  family: Family;
  pieces: Pieces;
}

export interface Uncertainty {
  hatOf: () => Hat;
  /** Of a statistic with this gradient in each piece's coefficients. For a mean outcome, `means` has that of each piece. */
  influenceOf: (gradients: Float64Array[], means?: number[]) => Omit<Influence, 'value'>;
  /** The pieces of each resample, if the error is the bootstrap's. */
  resamples?: Pieces[];
  /** Whether this is the paper's recipe. Its errors are then the paper's, which has no clusters or binary outcome. */
  isPublished: boolean;
  /** How it adjusts, and what to do where that leaves confounding. */
  method: string;
  remedy: string;
}

/** The bootstrap's error is scaled up as the sandwich's is for few clusters, unless by less than this. */
const negligible = 1.05;

export function formOf(
  { dose, outcomeType }: DoseSample,
  { degree, knots, recipe }: Options,
): Omit<ParametricCurve, 'pieces'> {
  if (knots > 0 && (degree > 1 || knots < 3))
    throw new InputError('unknown-option', 'A spline has 3 knots or more, and no degree. Give one of the two.');
  const floor = recipe === 'paper' ? undefined : profileOf(dose).floor?.dose;
  const doses = new Set(dose).size - Number(floor !== undefined);
  if (doses < Math.max(degree + 1, knots))
    throw new InputError(
      'estimator-mismatch',
      `${counted(doses, 'different dose')} cannot fix such a curve. Lower the degree or the knots.`,
    );
  return { basis: basisOf(dose, degree, knots, floor), family: familyOf(outcomeType) };
}

export interface Resampling extends Omit<ParametricCurve, 'pieces'> {
  sample: DoseSample;
  strata?: number;
  doseModel?: DoseModel;
  isPublished?: boolean;
}

/** `refitterOf` gives a fit to the rows, each taken so many times; or nothing, if they cannot fix the curve. */
export function resampling(
  name: string,
  refitterOf: (shared: Resampling, terms: Matrix) => (counts: Float64Array) => Pieces | undefined,
): TaskKind<Resampling, Pieces | undefined> {
  return {
    name,
    noun: 'resample',
    isKept: true,
    prepare(shared) {
      const { rows, clusters, dose } = shared.sample;
      const [draw, refit] = [resampler(rows, clusters), refitterOf(shared, termsOf(shared.basis, dose))];
      return (index, { seed }) => refit(draw(new Random(seed, 'bootstrap', index)));
    },
  };
}

export async function bootstrap(
  kind: ReturnType<typeof resampling>,
  shared: Resampling,
  context: CurveContext<Options>,
): Promise<Pieces[]> {
  const { resamples } = context.options;
  const fits = (await runTasks(kind, shared, resamples, context)).filter((pieces) => pieces !== undefined);
  if (fits.length >= 0.9 * resamples) return fits;
  throw new InputError(
    'estimator-mismatch',
    `${resamples - fits.length} of ${resamples} resamples had too few different doses for the curve. Use a simpler curve or fewer strata.`,
  );
}

const linkOf = (family: Family): ((predictor: number) => number) =>
  family === 'logistic' ? sigmoid : (predictor) => predictor;

type Points = { terms: Float64Array; weight: number }[];

/** Σ weight · link(terms · coefficients), for one piece. */
function valueIn(points: Points, scale: Family, coefficients: Float64Array): number {
  const link = linkOf(scale);
  return sumOver(points.length, (i) => points[i].weight * link(dot(points[i].terms, coefficients)));
}

function valueOf(points: Points, scale: Family, pieces: Pieces): number {
  return sumOver(pieces.length, (l) => pieces[l].share * valueIn(points, scale, pieces[l].coefficients));
}

function gradientsOf(points: Points, scale: Family, pieces: Pieces): Float64Array[] {
  return pieces.map(({ share, coefficients }) => {
    const slopes = points
      .map(({ terms }) => sigmoid(dot(terms, coefficients)))
      .map((risk) => (scale === 'logistic' ? risk * (1 - risk) : 1));
    return coefficients.map(
      (_, j) => share * sumOver(points.length, (i) => points[i].weight * slopes[i] * points[i].terms[j]),
    );
  });
}

export function curveFit(
  sample: DoseSample,
  model: ParametricCurve,
  uncertainty: Uncertainty,
  notes: string[],
): CurveFit {
  const { basis, family, pieces } = model;
  const { resamples, isPublished, method, remedy } = uncertainty;
  const inference = new CurveInference(sample, uncertainty.hatOf);
  const pointsOf = (combination: Combination): Points => {
    const points = combination.map(({ dose, weight }) => ({ terms: termsAt(basis, dose), weight }));
    const summed = points[0].terms.map((_, j) => sumOver(points.length, (i) => points[i].weight * points[i].terms[j]));
    return family === 'linear' ? [{ terms: summed, weight: 1 }] : points;
  };
  const influenceOf = (points: Points, scale: Family, isMean = false): Influence => ({
    value: valueOf(points, scale, pieces),
    ...uncertainty.influenceOf(
      gradientsOf(points, scale, pieces),
      isMean ? pieces.map(({ coefficients }) => valueIn(points, scale, coefficients)) : undefined,
    ),
  });
  const onCurve = (combination: Combination): Influence =>
    influenceOf(pointsOf(combination), family, combination.length === 1);
  const spreadOf = (fits: Pieces[], points: Points, scale: Family): number =>
    Math.sqrt(variance(fits.map((own) => valueOf(points, scale, own))));
  const resampled = (
    measure: Measure & { se: number },
    points: Points,
    scale: Family,
    isMean = false,
  ): Measure & { se: number } => {
    if (!resamples) return measure;
    const spread = spreadOf(resamples, points, scale);
    const correction = sample.clusters ? measure.se / inference.plainError(influenceOf(points, scale, isMean)) : 1;
    const se = correction > negligible && Number.isFinite(correction) ? spread * correction : spread;
    return { ...measure, se };
  };
  const corrected = (combination: Combination): Measure & { se: number } =>
    resampled(inference.estimate(combination, onCurve), pointsOf(combination), family, combination.length === 1);
  const hasPublishedErrors = isPublished && !sample.clusters && family === 'linear';
  const published = (points: Points): Measure & { se: number } => {
    const { value, noise, asymptotic = noise } = influenceOf(points, 'linear');
    return { value, se: resamples ? spreadOf(resamples, points, 'linear') : Math.sqrt(dot(asymptotic, asymptotic)) };
  };
  const describeImbalance = imbalanceCheck(sample, basis, method, remedy);
  const isStraight = basis.degree === 1 && basis.knots.length === 0;
  const odds = `The coefficients are of the log odds${pieces.length > 1 ? ' within strata, and the curve is the mean of their probabilities' : ''}.`;
  return {
    model,
    estimate: hasPublishedErrors ? (combination) => published(pointsOf(combination)) : corrected,
    meanOf: (combination) => valueOf(pointsOf(combination), family, pieces),
    isStraight,
    doubtsOf: (combination, measure) => [
      ...describeImbalance(onCurve(combination).loadings, measure),
      ...(hasPublishedErrors ? describeNarrowness(measure.se ?? NaN, corrected(combination)) : []),
    ],
    unreliable: [...describeBend(sample, basis, family), ...(isPublished ? describeMass(sample) : [])],
    coefficients: inUserUnits(basis).map(({ name, weights }) => {
      const points = [{ terms: weights, weight: 1 }];
      const { value, se } = hasPublishedErrors
        ? published(points)
        : resampled(inference.measure(influenceOf(points, 'linear')), points, 'linear');
      return { name, value, se };
    }),
    notes: [
      ...notes,
      ...(family === 'logistic' ? [odds] : []),
      ...(basis.floor === undefined ? [] : [`Many rows have the dose ${basis.floor}, so the curve may jump there.`]),
      ...(isStraight ? ['It takes the curve to be straight. degree or knots lets it bend.'] : []),
    ],
  };
}

/** These methods have one curve for all rows. */
export function respond({ basis, family, pieces }: ParametricCurve, queries: Query[]): Matrix[] {
  const link = linkOf(family);
  const known = new Map<number, number>();
  const at = (dose: number): number => {
    const terms = termsAt(basis, dose);
    const value = sumOver(pieces.length, (l) => pieces[l].share * link(dot(terms, pieces[l].coefficients)));
    if (known.size < 1000) known.set(dose, value);
    return value;
  };
  return queries.map(
    ({ doses }) =>
      new Matrix(
        doses.rows,
        doses.columns,
        doses.values.map((dose) => known.get(dose) ?? at(dose)),
      ),
  );
}
