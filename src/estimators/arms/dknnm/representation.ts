// Eq. 8: each row as a sparse, non-negative mix of others. The columns of Z are separate problems, so Z is never formed.
import { Matrix } from '../../../stats/matrix.js';
import { NeighbourIndex } from '../../../stats/neighbours.js';
import { minimiseNonnegative, type Support } from '../../../stats/nonnegative.js';
import { dot, indicesWhere } from '../../../stats/vector.js';

export interface Penalties {
  alpha: number;
  beta: number;
}

/** A coefficient under this adds less than a thousandth of a row. */
const negligible = 1e-3;

/** One row's problem: its direction, and its candidates' directions before and after the Laplacian. */
export interface RowProblem {
  candidates: Int32Array;
  target: Float64Array;
  points: Matrix;
  smoothed: Matrix;
}

export class SelfRepresentation {
  /** Of unit length, or the penalty would favour rows for being long. */
  private readonly points: Matrix;
  /** The points times the Laplacian. */
  private readonly smoothed: Matrix;
  private readonly index?: NeighbourIndex;

  /** `design` starts with a column of ones, which lets a direction stand for a position. Only the nearest rows are candidates, if it `isLocal`. */
  constructor(design: Matrix, isLocal: boolean) {
    const { rows, columns } = design;
    this.points = new Matrix(rows, columns);
    this.smoothed = new Matrix(rows, columns);
    const laplacian = laplacianOf(design);
    for (let row = 0; row < rows; row++) {
      this.points.row(row).set(directionOf(design.row(row)));
      laplacian.times(this.points.row(row), this.smoothed.row(row));
    }
    if (isLocal) this.index = new NeighbourIndex(this.points, indicesWhere(rows));
  }

  /** With itself among the candidates, a row would need no other. */
  problemOf(row: number): RowProblem {
    const { points, smoothed, index } = this;
    const target = points.row(row);
    const count = Math.min(Math.max(24, points.columns + 16), 60);
    const candidates = index
      ? Int32Array.from(
          index
            .nearest(target, count + 1)
            .rows.filter((other) => other !== row)
            .slice(0, count),
        )
      : indicesWhere(points.rows, (other) => other !== row);
    return { candidates, target, points: points.pickRows(candidates), smoothed: smoothed.pickRows(candidates) };
  }
}

function directionOf(row: Float64Array): Float64Array {
  const length = Math.sqrt(dot(row, row));
  return row.map((value) => value / length);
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

/** With no negative coefficient, the lasso's penalty is linear, and Eq. 8 is a quadratic. */
export function solveRepresentation({ target, points, smoothed }: RowProblem, { alpha, beta }: Penalties): Support {
  const { rows, columns } = points;
  const bent = points.values.map((value, at) => value + 2 * beta * smoothed.values[at]);
  const linear = points.times(target).map((value) => value - alpha);
  const mix = new Float64Array(columns);
  return minimiseNonnegative({
    size: rows,
    linear: (i) => linear[i],
    entry(i, j) {
      let total = 0;
      for (let k = 0; k < columns; k++) total += points.values[i * columns + k] * bent[j * columns + k];
      return total;
    },
    gradient(places, values, into) {
      mix.fill(0);
      places.forEach((place, j) => {
        for (let k = 0; k < columns; k++) mix[k] += values[j] * bent[place * columns + k];
      });
      points.times(mix, into);
      for (let i = 0; i < rows; i++) into[i] -= linear[i];
    },
  });
}

/** For each arm, how many of its rows represent this one. */
export function countsOf(problem: RowProblem, penalties: Penalties, treated: Float64Array): number[] {
  const { places, values } = solveRepresentation(problem, penalties);
  const arms = places.flatMap((place, j) => (values[j] > negligible ? treated[problem.candidates[place]] : []));
  return [0, 1].map((arm) => arms.filter((own) => own === arm).length);
}
