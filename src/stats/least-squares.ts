import { Cholesky } from './cholesky.js';
import type { Matrix } from './matrix.js';

export interface Projection {
  coefficients: Float64Array;
  fitted: Float64Array;
  residuals: Float64Array;
}

/** One design, factorised once for many responses. */
export class LeastSquares {
  private readonly factor: Cholesky;

  constructor(readonly x: Matrix) {
    this.factor = new Cholesky(x.gram(new Float64Array(x.rows).fill(1)));
  }

  get rank(): number {
    return this.factor.rank;
  }

  /** The columns that earlier ones determine. */
  get redundant(): number[] {
    return this.factor.redundant;
  }

  /** The second step wins back the digits that normal equations lose. */
  project(y: Float64Array): Projection {
    let coefficients = new Float64Array(this.x.columns);
    let [fitted, residuals] = [y, y];
    for (let pass = 0; pass < 2; pass++) {
      const step = this.factor.solve(this.x.transposeTimes(residuals));
      coefficients = coefficients.map((value, j) => value + step[j]);
      const own = (fitted = this.x.times(coefficients));
      residuals = y.map((value, row) => value - own[row]);
    }
    return { coefficients, fitted, residuals };
  }

  /** X (XᵀX)⁻¹ d: how much each row's response adds to the combination d of the coefficients. */
  weightsFor(direction: Float64Array): Float64Array {
    return this.x.times(this.factor.solve(direction));
  }
}
