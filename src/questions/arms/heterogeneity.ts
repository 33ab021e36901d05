// Whether the effect differs between groups, or between rows.
import type { EncodedDesign } from '../../data/design.js';
import type { Sample } from '../../data/sample.js';
import type { Coefficient } from '../../estimators/answer.js';
import type { Fit, FitContext, Scores } from '../../estimators/arms/contract.js';
import { columnsBeside } from '../../estimators/arms/outcome-models.js';
import { sparseCategoryOf } from '../../estimators/arms/sparse-levels.js';
import { onInputError } from '../../model/finding.js';
import { writeName } from '../../model/names.js';
import { Cholesky } from '../../stats/cholesky.js';
import { clustersOf, type Clusters } from '../../stats/errors.js';
import { Hat } from '../../stats/inference/hat.js';
import { inferred } from '../../stats/inference/linearisation.js';
import type { Measure } from '../../stats/inference/measures.js';
import { pooledMeasure } from '../../stats/inference/pooling.js';
import { waldTest, type Estimates } from '../../stats/inference/wald.js';
import { linearLearners, type LearnerChoice } from '../../stats/learners/names.js';
import { Matrix } from '../../stats/matrix.js';
import { twoSidedP } from '../../stats/normal.js';
import { dot, mean, standardScores, sum, tabulate, variance } from '../../stats/vector.js';
import { listOf } from '../../wording/phrases.js';
import type { Heterogeneity } from '../common/result.js';
import { withCurves } from './curvature.js';
import { testLevels } from './level-variation.js';

const untested: Heterogeneity = { p: null, projection: [] };

function covarianceOf(size: number, at: (i: number, j: number) => number): Matrix {
  return new Matrix(
    size,
    size,
    tabulate(size * size, (place) => at(Math.floor(place / size), place % size)),
  );
}

/** Groups share no row, so they are correlated only through the clusters that they share. */
function covarianceOfGroups(a: Measure, b: Measure): number {
  if (a === b) return (a.se ?? NaN) ** 2;
  return sum(Array.from(a.byCluster ?? [], ([cluster, own]) => own * (b.byCluster?.get(cluster) ?? 0)));
}

/** Each group's effect less that of the first. */
function differencesOf([first, ...others]: Measure[]): Estimates {
  const at = covarianceOfGroups;
  const welchTerm = ({ se, degreesOfFreedom = Infinity }: Measure): number => (se ?? NaN) ** 4 / degreesOfFreedom;
  return {
    values: Float64Array.from(others, ({ value }) => value - first.value),
    covariance: covarianceOf(
      others.length,
      (i, j) => at(others[i], others[j]) - at(others[i], first) - at(first, others[j]) + at(first, first),
    ),
    // Welch's, unless shared clusters give the two groups the same few degrees of freedom.
    degreesOfFreedom: others.map((own) =>
      at(own, first) === 0
        ? (at(own, own) + at(first, first)) ** 2 / (welchTerm(own) + welchTerm(first))
        : Math.min(own.degreesOfFreedom ?? Infinity, first.degreesOfFreedom ?? Infinity),
    ),
  };
}

export function coefficientsOf(names: string[], all: Estimates[]): Coefficient[] {
  return names.map((name, j) => {
    const { value, se } = pooledMeasure(
      all.map(({ values, covariance }) => ({ value: values[j], se: Math.sqrt(Math.max(covariance.row(j)[j], 0)) })),
    );
    return { name, value, se };
  });
}

/** A Wald test of each variable's groups, corrected by Bonferroni's rule for the number of variables. A group has a fit for each imputation. */
export function compareGroups(groups: { variable: string; name: string; fits: Measure[] }[]): Heterogeneity {
  if (groups.some(({ fits }) => fits.some(({ se }) => se === null))) return untested;
  const tests = [...new Set(groups.map(({ variable }) => variable))].flatMap((variable) => {
    const own = groups.filter((group) => group.variable === variable);
    if (own.length < 2) return [];
    const all = own[0].fits.map((_, m) => differencesOf(own.map(({ fits }) => fits[m])));
    const names = own.slice(1).map(({ name }) => `${name}, less ${own[0].name}`);
    return { p: waldTest(all), projection: coefficientsOf(names, all) };
  });
  const ps = tests.flatMap(({ p }) => p ?? []);
  return {
    p: ps.length > 0 ? Math.min(1, ps.length * Math.min(...ps)) : null,
    projection: tests.flatMap(({ projection }) => projection),
  };
}

/** One completed data set's evidence that the rows' effects vary. */
export interface Projection {
  names: string[];
  slopes: Estimates;
  /** The slope of the scores on the effects that held-out models predict. */
  calibration?: Estimates;
  /** Their slopes on the squares of the numbers, and the p-value of their differences between a sparse category's levels. */
  squares?: Estimates;
  ofLevels?: number;
  /** The kinds of variation that the fit's own effects leave out. */
  missed: string[];
}

/** Least squares of the scores on these columns, but for the intercept, those before `from`, and any that add nothing. */
export function regress(
  { values, membership, weights }: Scores,
  columns: Float64Array[],
  clusters?: Clusters,
  from = 0,
): Estimates & { kept: number[] } {
  const x = Matrix.ofColumns([values.map(() => 1), ...columns]);
  const factor = new Cholesky(x.gram(membership));
  const coefficients = factor.solve(x.transposeTimes(values));
  const residuals = x.times(coefficients).map((fitted, row) => values[row] - membership[row] * fitted);
  const hat = new Hat([{ x, weights: membership }]);
  const kept = [...columns.keys()].filter((j) => j >= from && !factor.redundant.includes(j + 1));
  const slopes = kept.map((j) => {
    const pulls = x.times(factor.solve(new Float64Array(x.columns).fill(1, j + 1, j + 2)));
    const loadings = pulls.map((pull, row) => pull * Math.max(weights[row], membership[row]));
    return inferred(
      {
        value: coefficients[j + 1],
        noise: { hat, loadings, influence: pulls.map((pull, row) => pull * residuals[row]) },
      },
      clusters,
    );
  });
  return {
    kept,
    values: Float64Array.from(slopes, ({ value }) => value),
    covariance: covarianceOf(slopes.length, (i, j) => dot(slopes[i].deviations, slopes[j].deviations)),
    degreesOfFreedom: slopes.map(({ degreesOfFreedom }) => degreesOfFreedom),
  };
}

const most = { columns: 60 };
/** Variation that a fit's effects leave out is spoken of at this level, if it is this share of their own variance. */
const missing = { level: 0.001, share: 0.5 };

/**
 * The best linear projection of the effect on the covariates (Semenova and Chernozhukov, 2021), from the fit's doubly
 * robust scores, or else from those of penalised linear models. Empty where the rows are too few.
 */
export async function projectEffects(
  sample: Sample & { covariates: EncodedDesign },
  fit: Fit,
  context: FitContext<unknown>,
): Promise<Projection[]> {
  const scores = fit.scores ?? (await plainScores(sample, context));
  if (!scores) return [];
  const sparse = sparseCategoryOf(sample);
  // The scores of one level share its estimated effects.
  const clusters = sample.clusters ?? (sparse && clustersOf(sparse.of));
  const features = sample.covariates.features.filter((_, j) => !sparse?.columns.includes(j + 1));
  const all = columnsBeside(sample.covariates, sparse ?? { columns: [] }).map((column, j) =>
    column.map((value) => value * features[j].scale),
  );
  const isTooWide = all.length > Math.min(most.columns, sum(scores.membership) / 10);
  const { kept, ...slopes } = regress(scores, isTooWide ? [] : all, clusters);
  const numbers = all.filter((_, j) => features[j].parts.every((part) => 'power' in part)).map(standardScores);
  const curves = numbers.map((column) => column.map((value) => Math.min(value ** 2, 9)));
  const hasRoom = all.length + curves.length <= Math.min(most.columns, sum(scores.membership) / 20);
  const squaresIn = (own: Scores): Estimates | undefined =>
    hasRoom && curves.length > 0 ? regress(own, [...all, ...curves], clusters, all.length) : undefined;
  const { effects = new Float64Array(sample.rows) } = fit;
  const bend = squaresIn({
    ...scores,
    values: scores.values.map((own, row) => own - scores.membership[row] * effects[row]),
  });
  const isBent =
    bend &&
    (waldTest([bend]) ?? 1) < missing.level &&
    2 * dot(bend.values, bend.values) > missing.share * variance(effects);
  const ofLevels = sparse && testLevels(sample, sparse);
  const { heldOut } = scores;
  const varies = heldOut && variance(heldOut) > 1e-12 * mean(heldOut) ** 2;
  return [
    {
      names: kept.map((j) => features[j].name),
      slopes,
      calibration: varies ? regress(scores, [heldOut], clusters) : undefined,
      squares: squaresIn(scores),
      ofLevels,
      missed: [
        ...(isBent ? ['along a curve in the covariates'] : []),
        ...(sparse && (ofLevels ?? 1) < missing.level ? [`between the levels of ${writeName(sparse.label)}`] : []),
      ],
    },
  ];
}

/** By the estimator's own learner if that is flexible; or else by ridge, with any curves that the outcome calls for. */
export async function plainScores(
  sample: Sample & { covariates: EncodedDesign },
  context: FitContext<unknown>,
): Promise<Scores | undefined> {
  const { fit } = await import('../../estimators/arms/aipw/fit.js');
  const { learner = 'ridge' } = context.options as { learner?: LearnerChoice };
  const isLinear = linearLearners.includes(learner);
  const options = { learner: isLinear ? 'ridge' : learner, folds: 5, trim: 0 } as const;
  const rows = (isLinear && withCurves(sample)) || sample;
  return (await fit(rows, { ...context, wantsEffects: false, options }).catch(onInputError(undefined)))?.scores;
}

export function describeMissedVariation(all: Projection[]): string[] {
  const missed = all.at(0)?.missed ?? [];
  return missed.length > 0
    ? [
        `The effect also varies ${listOf(missed)}, which its effects for single rows leave out. Use by for the groups that matter, or auto for a curve.`,
      ]
    : [];
}

/** The weight, in Bonferroni's rule, of the test of a line. Each of the others has 1. */
const ofLine = 6;

/** Joins the Wald tests with a one-sided test of the held-out effects (after Chernozhukov, Demirer, Duflo and Fernández-Val, 2018). */
export function testProjections(all: Projection[]): Heterogeneity {
  const alike = all.filter(({ names }) => names.join() === all[0].names.join());
  if (alike.length === 0) return untested;
  const slopes = alike.map((own) => own.slopes);
  const linear = waldTest(slopes);
  const calibrations = alike.flatMap(({ calibration }) => (calibration?.values.length === 1 ? calibration : []));
  const { value = 0, se } = calibrations.length > 0 ? coefficientsOf([''], calibrations)[0] : { se: null };
  // Each fold's rows also train the others' models, which can double the variance of this slope.
  const curved = se ? (value > 0 ? twoSidedP(value / se / Math.SQRT2) / 2 : 1) : undefined;
  const squares = alike.flatMap((own) => own.squares ?? []);
  const ofLevels = alike.flatMap((own) => own.ofLevels ?? []).sort((a, b) => a - b);
  const isAlike = squares.length > 0 && squares.every(({ values }) => values.length === squares[0].values.length);
  // Over imputations the median p-value serves (Eekhout, van de Wiel and Heymans, 2017).
  const tests = [linear, curved, isAlike ? waldTest(squares) : undefined, ofLevels.at(ofLevels.length >> 1)].flatMap(
    (own, k) => (own === undefined ? [] : { p: own, weight: k === 0 ? ofLine : 1 }),
  );
  const total = sum(tests.map(({ weight }) => weight));
  const p = tests.length > 0 ? Math.min(1, ...tests.map((own) => (own.p * total) / own.weight)) : undefined;
  return { p: p ?? null, projection: coefficientsOf(alike[0].names, slopes) };
}
