// How fitting a regression shrinks and ties its residuals. If the noise is independent and of one size, their
// covariance is proportional to I − K. For least squares K is the hat matrix H, and with weights it is H + Hᵀ − H Hᵀ.
import { Cholesky } from '../cholesky.js';
import { Matrix } from '../matrix.js';
import { dot, tabulate } from '../vector.js';

export interface Regression {
  x: Matrix;
  /** 0 for a row that it is not fitted on. */
  weights: Float64Array;
}

/** A category's effects, which were absorbed: the regression's columns are centred within its levels. */
export interface FixedEffects {
  of: Int32Array;
  count: number;
  weights: Float64Array;
}

/** For vectors u and v on two sets of rows, uᵀ K v is left(u) · right(v) + right(u) · left(v). */
interface Factors {
  left: Float64Array;
  right: Float64Array;
}

interface Factored {
  dense: Factors[];
  levels: Map<number, [left: number, right: number]>;
}

class Projection {
  readonly rank: number;
  /** (XᵀWX)⁻¹, and the sandwich of XᵀW²X in it unless the two are equal. */
  private readonly bread: Matrix;
  private readonly sandwich?: Matrix;

  constructor(
    private readonly regression: Regression,
    private readonly scales: Float64Array,
  ) {
    const { x, weights } = regression;
    const factor = new Cholesky(x.gram(weights.map((weight, row) => weight * scales[row] ** 2)));
    const columns = Array.from({ length: x.columns }, (_, j) =>
      factor.solve(new Float64Array(x.columns).fill(1, j, j + 1)),
    );
    this.rank = factor.rank;
    this.bread = Matrix.ofColumns(columns);
    if (weights.every((weight) => weight === 0 || weight === 1)) return;
    const meat = x.gram(weights.map((weight, row) => (weight * scales[row]) ** 2)).mirrored();
    this.sandwich = Matrix.ofColumns(columns.map((column) => this.bread.times(meat.times(column))));
  }

  addLeverages(leverages: Float64Array): void {
    const { x, weights } = this.regression;
    for (let row = 0; row < x.rows; row++) {
      if (weights[row] === 0) continue;
      const own = formAt(this.bread, x, row);
      leverages[row] +=
        this.scales[row] ** 2 * (this.sandwich ? 2 * weights[row] * own - formAt(this.sandwich, x, row) : own);
    }
  }

  factorsOf(rows: Int32Array, vector: Float64Array): Factors {
    const { columns, values } = this.regression.x;
    const [left, weighted] = [new Float64Array(columns), new Float64Array(columns)];
    rows.forEach((row, i) => {
      const [weight, own] = [this.regression.weights[row], vector[i] * this.scales[row]];
      for (let j = 0; weight !== 0 && j < columns; j++) {
        left[j] += own * values[row * columns + j];
        weighted[j] += weight * own * values[row * columns + j];
      }
    });
    const spread = (this.sandwich ?? this.bread).times(left);
    return { left, right: this.bread.times(weighted).map((value, j) => value - spread[j] / 2) };
  }

  addProduct(rows: Int32Array, vector: Float64Array, product: Float64Array): void {
    const { x, weights } = this.regression;
    const { left, right } = this.factorsOf(rows, vector);
    const [direct, spread] = [this.bread.times(left), (this.sandwich ?? this.bread).times(left)];
    rows.forEach((row, i) => {
      let total = 0;
      for (let j = 0; weights[row] !== 0 && j < x.columns; j++)
        total += x.values[row * x.columns + j] * (right[j] + weights[row] * direct[j] - spread[j] / 2);
      product[i] += this.scales[row] * total;
    });
  }
}

/** xᵀ A x for a symmetric A and one row x. */
function formAt(matrix: Matrix, { columns, values }: Matrix, row: number): number {
  const start = row * columns;
  let total = 0;
  for (let j = 0; j < columns; j++) {
    let inner = (matrix.values[j * columns + j] * values[start + j]) / 2;
    for (let k = 0; k < j; k++) inner += matrix.values[j * columns + k] * values[start + k];
    total += inner * values[start + j];
  }
  return 2 * total;
}

/** Of one or more regressions that share no row. */
export class Hat {
  /** The standard deviation of each row's noise, up to one factor: that of a logistic model varies. */
  readonly scales: Float64Array;
  /** The rows that are fitted on, less the coefficients. */
  readonly residualDf: number;
  private readonly projections: Projection[];
  /** Each row's share of its level's weight, and for each level the sum of their squares. */
  private readonly absorbed?: { of: Int32Array; shares: Float64Array; squares: Float64Array };
  private diagonal?: Float64Array;

  constructor(regressions: Regression[], { scales, effects }: { scales?: Float64Array; effects?: FixedEffects } = {}) {
    const own = (this.scales = scales ?? new Float64Array(regressions[0].x.rows).fill(1));
    this.projections = regressions.map((regression) => new Projection(regression, own));
    this.residualDf = regressions.reduce(
      (total, { weights }, k) =>
        total + weights.reduce((rows, weight) => rows + Number(weight > 0), 0) - this.projections[k].rank,
      0,
    );
    if (!effects) return;
    const { of, count, weights } = effects;
    const [totals, squares] = [new Float64Array(count), new Float64Array(count)];
    of.forEach((level, row) => (totals[level] += weights[row]));
    const shares = weights.map((weight, row) => weight && weight / totals[of[row]]);
    of.forEach((level, row) => (squares[level] += shares[row] ** 2));
    this.absorbed = { of, shares, squares };
    this.residualDf -= totals.filter((total) => total > 0).length;
  }

  /** That of weighted means, each over the rows that have weight in it. */
  static ofMeans(weights: Float64Array[]): Hat {
    const x = new Matrix(weights[0].length, 1, new Float64Array(weights[0].length).fill(1));
    return new Hat(weights.map((own) => ({ x, weights: own })));
  }

  /** The diagonal of K. */
  get leverages(): Float64Array {
    if (this.diagonal) return this.diagonal;
    const { absorbed, scales } = this;
    const leverages = absorbed
      ? absorbed.shares.map((share, row) => share && 2 * share - absorbed.squares[absorbed.of[row]])
      : new Float64Array(scales.length);
    for (const projection of this.projections) projection.addLeverages(leverages);
    return (this.diagonal = leverages);
  }

  /** The block of K on these rows, times a vector on them. */
  times(rows: Int32Array, vector: Float64Array): Float64Array {
    const product = this.withinLevels(rows, vector);
    for (const projection of this.projections) projection.addProduct(rows, vector, product);
    return product;
  }

  factorsOf(rows: Int32Array, vector: Float64Array): Factored {
    return {
      dense: this.projections.map((projection) => projection.factorsOf(rows, vector)),
      levels: this.factorsByLevel(rows, vector),
    };
  }

  private factorsByLevel(rows: Int32Array, vector: Float64Array): Factored['levels'] {
    const factors: Factored['levels'] = new Map();
    if (!this.absorbed) return factors;
    const { of, shares, squares } = this.absorbed;
    rows.forEach((row, i) => {
      const [left, right] = factors.get(of[row]) ?? [0, 0];
      if (shares[row] > 0)
        factors.set(of[row], [left + vector[i], right + (shares[row] - squares[of[row]] / 2) * vector[i]]);
    });
    return factors;
  }

  private withinLevels(rows: Int32Array, vector: Float64Array): Float64Array {
    if (!this.absorbed) return new Float64Array(rows.length);
    const [{ of, shares, squares }, factors] = [this.absorbed, this.factorsByLevel(rows, vector)];
    return tabulate(rows.length, (i) => {
      const [left, right] = factors.get(of[rows[i]]) ?? [0, 0];
      return shares[rows[i]] && right + (shares[rows[i]] - squares[of[rows[i]]] / 2) * left;
    });
  }
}

/** uᵀ K v, from the factors of u and of v. */
export function between(first: Factored, second: Factored): number {
  let total = first.dense.reduce(
    (sofar, { left, right }, k) => sofar + dot(left, second.dense[k].right) + dot(right, second.dense[k].left),
    0,
  );
  for (const [level, [left, right]] of first.levels) {
    const other = second.levels.get(level);
    if (other) total += left * other[1] + right * other[0];
  }
  return total;
}
