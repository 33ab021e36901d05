// What the two estimators of the generalised propensity score share: a curve with coefficients, and the errors of its parts.
import type { DoseSample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import { sigmoid } from '../../../model/functions.js';
import type { OptionValues } from '../../../model/options.js';
import { runTasks, type TaskKind } from '../../../model/tasks.js';
import { counted } from '../../../model/wording.js';
import { resampler } from '../../../stats/folds.js';
import { familyOf, type Family } from '../../../stats/glm.js';
import { Matrix } from '../../../stats/matrix.js';
import { Random } from '../../../stats/random.js';
import { dot, sumOver, variance } from '../../../stats/vector.js';
import { basisOf, inUserUnits, termsAt, termsOf, type Basis } from '../basis.js';
import type { CurveContext, CurveFit, Query } from '../curves.js';
import type { curveOptions } from './descriptors.js';

type Options = OptionValues<typeof curveOptions>;

/** The curve is the mean of these, on the scale of the outcome. */
export type Pieces = { share: number; coefficients: Float64Array }[];

/** It is part of the stored format. */
interface ParametricCurve {
  basis: Basis;
  family: Family;
  pieces: Pieces;
}

/** Either the pieces of each resample, or the error of a statistic from its gradient in each piece's coefficients. */
export type Uncertainty = Pieces[] | ((gradients: Float64Array[]) => number);

export function formOf({ dose, outcomeType }: DoseSample, { degree, knots }: Options): Omit<ParametricCurve, 'pieces'> {
  if (knots > 0 && (degree > 1 || knots < 3))
    throw new InputError('unknown-option', 'A spline has 3 knots or more, and no degree. Give one of the two.');
  const doses = new Set(dose).size;
  if (doses < Math.max(degree + 1, knots))
    throw new InputError(
      'estimator-mismatch',
      `${counted(doses, 'different dose')} cannot fix such a curve. Lower the degree or the knots.`,
    );
  return { basis: basisOf(dose, degree, knots), family: familyOf(outcomeType) };
}

export interface Resampling extends Omit<ParametricCurve, 'pieces'> {
  sample: DoseSample;
  strata?: number;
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

export function curveFit(model: ParametricCurve, uncertainty: Uncertainty, notes: string[]): CurveFit {
  const { basis, family, pieces } = model;
  /** Σ weight · link(terms · coefficients), averaged over the pieces. */
  const statistic = (
    points: { terms: Float64Array; weight: number }[],
    scale: Family,
  ): { value: number; se: number } => {
    const summed = (): Float64Array =>
      points[0].terms.map((_, j) => sumOver(points.length, (i) => points[i].weight * points[i].terms[j]));
    const parts = scale === 'linear' ? [{ terms: summed(), weight: 1 }] : points;

    const link = linkOf(scale);
    const valueOf = (own: Pieces): number =>
      sumOver(
        own.length,
        (l) =>
          own[l].share * sumOver(parts.length, (i) => parts[i].weight * link(dot(parts[i].terms, own[l].coefficients))),
      );
    if (Array.isArray(uncertainty))
      return { value: valueOf(pieces), se: Math.sqrt(variance(uncertainty.map(valueOf))) };
    const gradients = pieces.map(({ share, coefficients }) => {
      const slopes = parts
        .map(({ terms }) => link(dot(terms, coefficients)))
        .map((fitted) => (scale === 'logistic' ? fitted * (1 - fitted) : 1));
      return coefficients.map(
        (_, j) => share * sumOver(parts.length, (i) => parts[i].weight * slopes[i] * parts[i].terms[j]),
      );
    });
    return { value: valueOf(pieces), se: uncertainty(gradients) };
  };
  const odds = `The coefficients are of the log odds${pieces.length > 1 ? ' within strata, and the curve is the mean of their probabilities' : ''}.`;
  return {
    model,
    estimate: (combination) =>
      statistic(
        combination.map(({ dose, weight }) => ({ terms: termsAt(basis, dose), weight })),
        family,
      ),
    coefficients: inUserUnits(basis).map(({ name, weights }) => ({
      name,
      ...statistic([{ terms: weights, weight: 1 }], 'linear'),
    })),
    notes: [
      ...notes,
      ...(family === 'logistic' ? [odds] : []),
      ...(basis.degree === 1 && basis.knots.length === 0
        ? ['It takes the curve to be straight. degree or knots lets it bend.']
        : []),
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
