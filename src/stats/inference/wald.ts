// The test that several estimates are all zero.
import betainc from '@stdlib/math-base-special-betainc';
import { Cholesky } from '../cholesky.js';
import { Glm } from '../glm.js';
import { Matrix } from '../matrix.js';
import { dot, mean, sum, sumOver, tabulate } from '../vector.js';

export interface Estimates {
  values: Float64Array;
  covariance: Matrix;
  /** The degrees of freedom of each. */
  degreesOfFreedom: number[];
}

/** The probability that F, with these degrees of freedom, is larger. */
export function upperTailOfF(statistic: number, numerator: number, denominator: number): number {
  const degreesOfFreedom = Math.min(denominator, 1e7);
  return betainc(degreesOfFreedom / (degreesOfFreedom + numerator * statistic), degreesOfFreedom / 2, numerator / 2);
}

/** Over imputations: Rubin's rules, with the variance between them taken as proportional to that within (Li, Raghunathan and Rubin, 1991). */
function pooledEstimates(all: Estimates[]): Estimates {
  const [{ values: first, degreesOfFreedom }] = all;
  const size = first.length;
  const values = tabulate(size, (j) => mean(all.map((own) => own.values[j])));
  const inside = tabulate(size * size, (at) => mean(all.map(({ covariance }) => covariance.values[at])));
  const factor = new Cholesky(new Matrix(size, size, inside));
  const gaps = all.map((own) => own.values.map((value, j) => value - values[j]));
  const spread = sumOver(all.length, (m) => dot(gaps[m], factor.solve(gaps[m]))) / (all.length - 1);
  const growth = ((1 + 1 / all.length) * spread) / Math.max(factor.rank, 1);
  const ofImputing = size * (all.length - 1) * (1 + 1 / growth) ** 2;
  return {
    values,
    covariance: new Matrix(
      size,
      size,
      inside.map((value) => value * (1 + growth)),
    ),
    degreesOfFreedom: degreesOfFreedom.map((own) => 1 / (1 / own + 1 / ofImputing)),
  };
}

/** Wald's χ², over imputations too. */
export function waldStatistic(all: Estimates[]): number {
  const { values, covariance } = all.length > 1 ? pooledEstimates(all) : all[0];
  return dot(values, new Cholesky(covariance).solve(values));
}

/**
 * Wald's statistic, referred to Hotelling's T², which allows for the error of the covariance (as in Pustejovsky and
 * Tipton, 2018). There is a set of estimates for each imputation. Undefined where the rows or clusters are too few.
 */
export function waldTest(all: Estimates[]): number | undefined {
  const { values, covariance, degreesOfFreedom } = all.length > 1 ? pooledEstimates(all) : all[0];
  const factor = new Cholesky(covariance);
  const [count, df] = [factor.rank, Math.min(1 / mean(degreesOfFreedom.map((own) => 1 / own)), 1e7)];
  if (count === 0 || df - count + 1 < 1) return undefined;
  const statistic = (dot(values, factor.solve(values)) * (df - count + 1)) / df / count;
  return upperTailOfF(statistic, count, df - count + 1);
}

/** The p-value of the F test that the columns which `wider` has beyond `x` add nothing, in least squares on the included rows. */
export function addedColumnsTest(x: Matrix, wider: Matrix, y: Float64Array, include: Float64Array): number {
  const [small, large] = [x, wider].map((own) => {
    const { fitted, rank } = new Glm(own, y, 'linear', { include });
    return { rank, squares: sumOver(own.rows, (row) => include[row] * (y[row] - fitted[row]) ** 2) };
  });
  const [added, left] = [large.rank - small.rank, sum(include) - large.rank];
  const gain = Math.max(small.squares - large.squares, 0);
  return added > 0 && left > 0 && gain > 0 ? upperTailOfF((gain * left) / added / large.squares, added, left) : 1;
}
