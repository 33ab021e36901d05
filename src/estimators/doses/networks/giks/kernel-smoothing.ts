// Eqs. 3 to 6 of the GIKS paper. With a cosine kernel, the Gaussian process is a ridge regression on unit vectors.
import { Cholesky } from '../../../../stats/cholesky.js';
import { Matrix } from '../../../../stats/matrix.js';
import { dot, pick } from '../../../../stats/vector.js';

export interface Smoothing {
  /** The noise's standard deviation, and the greatest distance in dose of a row that is used. */
  sigma: number;
  epsilon: number;
}

export interface Embedded {
  /** Of unit length. */
  points: Matrix;
  level: ArrayLike<number>;
  dose: ArrayLike<number>;
  outcome: ArrayLike<number>;
}

export function unitRows({ rows, columns, values }: Matrix): Matrix {
  const points = new Matrix(rows, columns, values.slice());
  for (let row = 0; row < rows; row++) {
    const point = points.row(row);
    const length = Math.sqrt(dot(point, point)) || 1;
    point.set(point.map((value) => value / length));
  }
  return points;
}

/** The posterior mean and variance at each of `queries`, from those of `rows` that had about this treatment and dose. */
export function smoothAt(
  { points, level, dose, outcome }: Embedded,
  rows: Int32Array,
  cell: { level: number; dose: number },
  { sigma, epsilon }: Smoothing,
  queries: Matrix,
): { means: Float64Array; variances: Float64Array } {
  const near = rows.filter((row) => level[row] === cell.level && Math.abs(dose[row] - cell.dose) <= epsilon);
  const own = points.pickRows(near);
  const gram = own.gram(new Float64Array(near.length).fill(1));
  for (let j = 0; j < gram.rows; j++) gram.row(j)[j] += sigma * sigma;
  const factor = new Cholesky(gram);
  return {
    means: queries.times(factor.solve(own.transposeTimes(pick(outcome, near)))),
    variances: factor
      .quadraticForms(queries, new Float64Array(queries.rows).fill(1))
      .map((form) => sigma * sigma * form),
  };
}
