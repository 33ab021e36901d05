// Eq. 8: each row as a sparse, non-negative mix of others. The columns of Z are separate problems, so Z is never formed.
import { Matrix } from '../../../stats/matrix.js';
import { NeighbourIndex } from '../../../stats/neighbours.js';
import { dot, indicesWhere } from '../../../stats/vector.js';

export interface Penalties {
  alpha: number;
  beta: number;
}

const mostIterations = 300;
/** A coefficient under this adds less than a thousandth of a row. */
const negligible = 1e-3;

/** One row's problem, in the coefficients of its candidates. */
export interface RowProblem {
  candidates: number[];
  /** XᵀX, XᵀLX and Xᵀx. */
  gram: Float64Array;
  locality: Float64Array;
  products: Float64Array;
}

export class SelfRepresentation {
  /** Of unit length, or the penalty would favour rows for being long. */
  private readonly points: Matrix;
  /** The points times the Laplacian. */
  private readonly smoothed: Matrix;
  private readonly index: NeighbourIndex;
  private readonly count: number;

  /** `design` starts with a column of ones, which lets a direction stand for a position. */
  constructor(design: Matrix) {
    const { rows, columns } = design;
    this.points = new Matrix(rows, columns, design.values.slice());
    this.smoothed = new Matrix(rows, columns);
    const laplacian = laplacianOf(design);
    for (let row = 0; row < rows; row++) {
      const point = this.points.row(row);
      const length = Math.sqrt(dot(point, point));
      point.set(point.map((value) => value / length));
      laplacian.times(point, this.smoothed.row(row));
    }
    this.index = new NeighbourIndex(this.points, indicesWhere(rows));
    this.count = Math.min(Math.max(24, columns + 16), 60, rows - 1);
  }

  /** The nearest other rows are the candidates. With itself among them, a row would need no other. */
  problemOf(row: number): RowProblem {
    const { points, smoothed, count } = this;
    const candidates = this.index
      .nearest(points.row(row), count + 1)
      .rows.filter((other) => other !== row)
      .slice(0, count);
    const [own, smooth] = [points, smoothed].map((matrix) => candidates.map((other) => matrix.row(other)));
    const [gram, locality] = [new Float64Array(count * count), new Float64Array(count * count)];
    for (let a = 0; a < count; a++) {
      for (let b = 0; b <= a; b++) {
        gram[a * count + b] = gram[b * count + a] = dot(own[a], own[b]);
        locality[a * count + b] = locality[b * count + a] = dot(own[a], smooth[b]);
      }
    }
    return { candidates, gram, locality, products: Float64Array.from(own, (other) => dot(other, points.row(row))) };
  }
}

/** L = D − S over the covariates, with a heat kernel on the distance between their standardised columns. */
function laplacianOf(design: Matrix): Matrix {
  const { columns } = design;
  const gram = design.gram(new Float64Array(design.rows).fill(1));
  const laplacian = new Matrix(columns, columns);
  for (let j = 1; j < columns; j++) {
    for (let k = 1; k < j; k++) {
      const correlation = gram.row(j)[k] / Math.sqrt(gram.row(j)[j] * gram.row(k)[k]) || 0;
      const similarity = Math.exp(-2 * (1 - correlation));
      laplacian.row(j)[k] = laplacian.row(k)[j] = -similarity;
      laplacian.row(j)[j] += similarity;
      laplacian.row(k)[k] += similarity;
    }
  }
  return laplacian;
}

/** Accelerated proximal gradient (Eqs. 11 to 17). The step is one over a bound on the curvature, so it needs no search. */
export function solveRepresentation(
  { gram, locality, products }: RowProblem,
  { alpha, beta }: Penalties,
  iterations = mostIterations,
): Float64Array {
  const size = products.length;
  const curvature = gram.map((value, at) => value + 2 * beta * locality[at]);
  let bound = 0;
  for (let a = 0; a < size; a++)
    bound = Math.max(
      bound,
      curvature.subarray(a * size, (a + 1) * size).reduce((total, value) => total + Math.abs(value), 0),
    );
  const [coefficients, ahead, gradient] = [0, 1, 2].map(() => new Float64Array(size));
  for (let iteration = 0, momentum = 1, moved = Infinity; iteration < iterations && moved > 1e-14; iteration++) {
    for (let a = 0; a < size; a++) gradient[a] = alpha - products[a];
    for (let b = 0; b < size; b++) {
      const value = ahead[b];
      if (value !== 0) for (let a = 0, at = b * size; a < size; a++) gradient[a] += value * curvature[at++];
    }
    const next = (1 + Math.sqrt(1 + 4 * momentum * momentum)) / 2;
    moved = 0;
    for (let a = 0; a < size; a++) {
      const value = Math.max(ahead[a] - gradient[a] / bound, 0);
      const change = value - coefficients[a];
      moved += (value - ahead[a]) ** 2;
      ahead[a] = value + ((momentum - 1) / next) * change;
      coefficients[a] = value;
    }
    momentum = next;
  }
  return coefficients;
}

/** The rows that represent this one. */
export function supportOf(problem: RowProblem, penalties: Penalties): number[] {
  const coefficients = solveRepresentation(problem, penalties);
  return problem.candidates.filter((_, a) => coefficients[a] > negligible);
}
