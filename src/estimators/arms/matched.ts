// What the two matching estimators share.
import { armNames, rowsOfArm, type Sample } from '../../data/sample.js';
import { InputError } from '../../model/finding.js';
import { limits } from '../../model/limits.js';
import type { Average } from '../../model/model.js';
import { Cholesky } from '../../stats/cholesky.js';
import { Glm } from '../../stats/glm.js';
import { Matrix } from '../../stats/matrix.js';
import { NeighbourIndex } from '../../stats/neighbours.js';
import { dot, indicesWhere, mean, sum, sumOver, variance } from '../../stats/vector.js';
import { counted, rounded } from '../../wording/phrases.js';
import { augmentedMeans, byArm, compareArms, sharesOf } from './arm-means.js';
import type { Fit } from './contract.js';
import { workingModel } from './outcome-models.js';
import { fitPropensity } from './propensity.js';
import { describeImbalance, describeWeights } from './weight-diagnostics.js';

/** A map under which distances between these rows are Mahalanobis's. It is plain data, and part of the stored format. */
export interface Metric {
  means: Float64Array;
  /** The lower triangle of the rows' covariance. */
  covariance: Float64Array;
}

function centred({ rows, columns, values }: Matrix, means: Float64Array): Matrix {
  return new Matrix(
    rows,
    columns,
    values.map((value, at) => value - means[at % columns]),
  );
}

export function metricOf(points: Matrix): Metric {
  const means = points.transposeTimes(new Float64Array(points.rows).fill(1 / points.rows));
  return {
    means,
    covariance: centred(points, means).gram(new Float64Array(points.rows).fill(1 / (points.rows - 1))).values,
  };
}

export function inMetric({ means, covariance }: Metric, points: Matrix): Matrix {
  return new Cholesky(new Matrix(means.length, means.length, covariance)).whiten(centred(points, means));
}

/** The covariates without the ones. With none, every row is at one point. */
export function pointsOf({ matrix }: Sample['covariates']): Matrix {
  return matrix.columns === 1
    ? new Matrix(matrix.rows, 1)
    : Matrix.ofColumns(Array.from({ length: matrix.columns - 1 }, (_, j) => matrix.column(j + 1)));
}

export function indexOfEachArm(sample: Pick<Sample, 'rows' | 'treated'>, points: Matrix): NeighbourIndex[] {
  return ([0, 1] as const).map((arm) => new NeighbourIndex(points, rowsOfArm(sample, arm)));
}

/** The rows whose other outcome the estimand needs. */
export function rowsToMatch(sample: Sample, estimand: Average): Int32Array {
  return estimand === 'ate' ? indicesWhere(sample.rows) : rowsOfArm(sample, estimand === 'att' ? 1 : 0);
}

export function requireNeighbours(sample: Sample, estimand: Average, count: number): void {
  for (const arm of estimand === 'ate' ? ([0, 1] as const) : ([estimand === 'att' ? 0 : 1] as const)) {
    const rows = rowsOfArm(sample, arm).length;
    if (rows < count)
      throw new InputError(
        'estimator-mismatch',
        `${counted(rows, `${armNames[arm]} row`)} cannot give ${count} neighbours. Lower k.`,
      );
  }
}

/** Rows that share their matches. Ties can make a great many, which are then handled once. */
export interface Match {
  rows: number[];
  neighbours: number[];
}

/** For each arm, a linear regression on its rows that serve as matches, each as often as it does (Abadie and Imbens, 2011). */
function regressionsOn(sample: Sample, matches: Match[]): Float64Array[] {
  const {
    covariates: { matrix },
    outcome,
  } = sample;
  const uses = new Float64Array(sample.rows);
  for (const { rows, neighbours } of matches)
    for (const row of neighbours) uses[row] += rows.length / neighbours.length;
  return byArm(sample, uses).map((include, arm) => {
    const used = sum(include.map(Math.sign));
    if (used > 0 && used <= 2 * matrix.columns)
      throw new InputError(
        'estimator-mismatch',
        `The ${counted(used, `${armNames[arm]} row`)} that serve as matches are too few to correct for ${counted(matrix.columns - 1, 'term')}. Raise k, or remove bias_correction.`,
      );
    return used > 0 ? new Glm(matrix, outcome, 'linear', { include }).fitted : include;
  });
}

/** An error that lets the variance differ between rows replaces the usual one when it is larger by this factor. */
const clearlyLarger = 1.1;

/**
 * The mean difference between rows and their matches. The error is that of Abadie and Imbens (2006) for one outcome
 * variance, or that of the estimator's linear form (Otsu and Rai, 2017), which allows clusters and unequal variances.
 */
export function matchedEffect(
  sample: Sample,
  matches: Match[],
  { isCorrected = false, isWithoutReplacement = false } = {},
): Fit & { notes: string[] } {
  const { treated, outcome } = sample;
  const predictions = isCorrected ? regressionsOn(sample, matches) : undefined;
  const predicted = (arm: number, row: number): number => predictions?.[arm][row] ?? 0;
  const residuals = outcome.map((value, row) => value - predicted(treated[row], row));
  const [isMatched, uses, squaredUses] = [0, 1, 2].map(() => new Float64Array(sample.rows));
  const effects: number[] = [];
  let spreadWithin = 0;
  for (const { rows, neighbours } of matches) {
    const imputed = sumOver(neighbours.length, (i) => residuals[neighbours[i]]) / neighbours.length;
    spreadWithin +=
      (rows.length * sumOver(neighbours.length, (i) => (residuals[neighbours[i]] - imputed) ** 2)) / neighbours.length;
    for (const neighbour of neighbours) {
      uses[neighbour] += rows.length / neighbours.length;
      squaredUses[neighbour] += rows.length / neighbours.length ** 2;
    }
    for (const row of rows) {
      isMatched[row] = 1;
      effects.push((2 * treated[row] - 1) * (outcome[row] - imputed - predicted(1 - treated[row], row)));
    }
  }
  const value = mean(effects);
  const between = sumOver(effects.length, (i) => (effects[i] - value) ** 2);
  const noise = (between + spreadWithin) / (2 * effects.length);
  const reuse = sumOver(sample.rows, (row) => uses[row] ** 2 + 2 * isMatched[row] * uses[row] - squaredUses[row]);
  // Without replacement it is the error of the pairs' differences (Abadie and Spiess, 2022).
  const usual =
    Math.sqrt(isWithoutReplacement ? variance(effects) * effects.length : between + noise * reuse) / effects.length;

  const weights = uses.map((count, row) => count + isMatched[row]);
  const [models, shares] = [workingModel(sample), byArm(sample, weights).map(sharesOf)];
  const population = sharesOf(isMatched);
  const corrected = augmentedMeans(sample, population, shares, models.means, models);
  const means = corrected.map((own, arm) => ({
    ...own,
    value: dot(shares[arm], residuals) + (predictions ? dot(population, predictions[arm]) : 0),
    asymptotic: undefined,
  }));
  const robust = compareArms(sample, means);
  const isRobust = sample.clusters !== undefined || (!isWithoutReplacement && robust.se > clearlyLarger * usual);
  const se = isRobust ? robust.se : usual;
  const described = describeWeights(
    sample,
    weights,
    fitPropensity(sample).fitted,
    'Widen any caliper, take more neighbours, or use aipw.',
  );
  const bias = isCorrected ? 0 : (value - (corrected[1].value - corrected[0].value)) / se;
  // With replacement, all of an arm that is only a pool of matches is used.
  const counts = byArm(sample, isWithoutReplacement ? weights.map(Math.sign) : isMatched).map(sum);
  return {
    ...robust,
    ...described,
    value,
    se,
    uncorrected: undefined,
    means: robust.means.map((own, arm) => ({ ...own, rows: counts[arm] || own.rows })),
    unreliable: [...described.unreliable, ...describeImbalance(described, () => bias, true)],
    notes:
      isRobust && !sample.clusters ? ['The standard error lets the variance of the outcome differ between rows.'] : [],
  };
}

/** A tree spares a search little once the columns are many, so the work then grows as the square of the rows. */
export function requireSearchable(searches: number, rows: number, columns: number, advice: string): void {
  const work = searches * Math.min(rows, 12 * 2 ** columns) * columns;
  if (work <= limits.neighbourWork) return;
  throw new InputError(
    'limit',
    `Finding neighbours for ${counted(searches, 'row')} in ${counted(columns, 'column')} would take ${rounded(work / limits.neighbourWork, 2)} times the most work that is allowed. ${advice}`,
  );
}
