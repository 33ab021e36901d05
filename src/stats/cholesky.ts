import { Matrix } from './matrix.js';
import { sumOver } from './vector.js';

/** A column is redundant when those before it leave less than this share of its sum of squares. */
const redundancy = 1e-11;

/**
 * The Cholesky factor of a positive semi-definite matrix, given as its lower triangle. As in R's `lm`,
 * a column that earlier ones determine is set aside, and gets zero in every solution.
 */
export class Cholesky {
  private readonly lower: Matrix;
  readonly redundant: number[] = [];

  constructor(matrix: Matrix) {
    const size = matrix.rows;
    this.lower = new Matrix(size, size);
    for (let j = 0; j < size; j++) {
      const row = this.lower.row(j);
      const original = matrix.row(j);
      this.forward(original, row, j);
      let pivot = original[j];
      for (let k = 0; k < j; k++) pivot -= row[k] * row[k];
      if (pivot > redundancy * original[j]) {
        row[j] = Math.sqrt(pivot);
      } else {
        row.fill(0);
        this.redundant.push(j);
      }
    }
  }

  get rank(): number {
    return this.lower.rows - this.redundant.length;
  }

  /** A⁻¹ v */
  solve(vector: Float64Array): Float64Array {
    return this.backward(this.forward(vector, new Float64Array(this.lower.rows), this.lower.rows));
  }

  /** Over the columns that are not set aside. */
  get logDeterminant(): number {
    const { rows: size, values } = this.lower;
    return 2 * sumOver(size, (j) => Math.log(values[j * size + j] || 1));
  }

  /** L⁻¹ x for each row x. If A is the rows' covariance, their distances then are Mahalanobis's. */
  whiten(matrix: Matrix): Matrix {
    const whitened = new Matrix(matrix.rows, matrix.columns);
    for (let i = 0; i < matrix.rows; i++) this.forward(matrix.row(i), whitened.row(i), matrix.columns);
    return whitened;
  }

  /** Solves Lᵀ x = v in place. */
  backward(solution: Float64Array): Float64Array {
    const { rows: size, values } = this.lower;
    for (let j = size - 1; j >= 0; j--) {
      const diagonal = values[j * size + j];
      solution[j] = diagonal === 0 ? 0 : solution[j] / diagonal;
      for (let k = 0; k < j; k++) solution[k] -= values[j * size + k] * solution[j];
    }
    return solution;
  }

  /** xᵀ A⁻¹ x for each row x of a matrix that `wanted` marks, and 0 for the others. */
  quadraticForms(matrix: Matrix, wanted: Float64Array): Float64Array {
    const scratch = new Float64Array(matrix.columns);
    return wanted.map((isWanted, i) =>
      isWanted ? this.forward(matrix.row(i), scratch, matrix.columns).reduce((total, x) => total + x * x, 0) : 0,
    );
  }

  /** Solves the first `count` rows of L x = v. */
  private forward(vector: Float64Array, solution: Float64Array, count: number): Float64Array {
    const { rows: size, values } = this.lower;
    for (let j = 0; j < count; j++) {
      let rest = vector[j];
      for (let k = 0; k < j; k++) rest -= values[j * size + k] * solution[k];
      const diagonal = values[j * size + j];
      solution[j] = diagonal === 0 ? 0 : rest / diagonal;
    }
    return solution;
  }
}
