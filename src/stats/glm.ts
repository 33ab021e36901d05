import { Cholesky } from './cholesky.js';
import type { Matrix } from './matrix.js';
import { Random } from './random.js';
import { sigmoid } from './sigmoid.js';
import { dot, indicesWhere, pick, scratch } from './vector.js';

export type Family = 'linear' | 'logistic';

export const familyOf = (outcomeType: 'continuous' | 'binary'): Family =>
  outcomeType === 'binary' ? 'logistic' : 'linear';

export interface GlmOptions {
  /** 1 for the rows to fit on and 0 for the others, which are only predicted. All rows by default. */
  include?: Float64Array;
  /** The precision of a normal prior on every coefficient but the first, which is the intercept. */
  penalty?: number;
}

/** Keeps 1 / p and 1 / (1 − p) finite when the classes are separated. */
const smallestProbability = 1e-15;
const maxIterations = 60;
const tolerance = 1e-11;
const manyRows = 100_000;

const scratchOf = scratch(Float64Array);

/** A linear or logistic regression, fitted by maximum likelihood. */
export class Glm {
  coefficients: Float64Array;
  /** The mean response of every row, included or not. */
  fitted: Float64Array;
  private information: Cholesky;
  private readonly include: Float64Array;
  private readonly penalty: number;

  constructor(
    private readonly x: Matrix,
    private readonly y: Float64Array,
    private readonly family: Family,
    options: GlmOptions = {},
  ) {
    this.include = options.include ?? new Float64Array(x.rows).fill(1);
    this.penalty = options.penalty ?? 0;
    const isWarm = family === 'logistic' && x.rows >= manyRows;
    this.coefficients = isWarm ? this.roughCoefficients() : new Float64Array(x.columns);
    const predictor = isWarm ? x.times(this.coefficients) : new Float64Array(x.rows);
    const loss = family === 'linear' ? 0 : this.logisticLoss(this.coefficients, predictor);
    this.fitted = this.respond(predictor);
    this.information = this.informationNow();
    if (family === 'linear') this.solveLinear();
    else this.solveLogistic(loss);
  }

  get rank(): number {
    return this.information.rank;
  }

  /** The columns that earlier ones determine. */
  get redundant(): number[] {
    return this.information.redundant;
  }

  /** How fast a row's fitted value moves with its linear predictor. */
  slope(row: number): number {
    return this.family === 'linear' ? 1 : this.fitted[row] * (1 - this.fitted[row]);
  }

  /**
   * What each row adds, through the coefficients, to the error of a statistic whose derivative in row
   * i's linear predictor is `sensitivity[i]`. This is the first-stage term of a stacked sandwich.
   */
  influence(sensitivity: Float64Array): Float64Array {
    return this.influenceOn(this.x.transposeTimes(sensitivity));
  }

  /** The same, for a statistic with this gradient in the coefficients. */
  influenceOn(gradient: Float64Array): Float64Array {
    const direction = this.loadingsOn(gradient);
    for (let i = 0; i < direction.length; i++) direction[i] *= this.y[i] - this.fitted[i];
    return direction;
  }

  /** How much such a statistic moves with each row's response. */
  loadingsOn(gradient: Float64Array): Float64Array {
    const direction = this.x.times(this.information.solve(gradient));
    for (let i = 0; i < direction.length; i++) direction[i] *= this.include[i];
    return direction;
  }

  /** The coefficients after one Newton step towards those that would fit each row taken `counts` times. */
  reweighted(counts: Float64Array): Float64Array {
    const residuals = counts.map((count, i) => (count - 1) * this.include[i] * (this.y[i] - this.fitted[i]));
    return this.information.solve(this.x.transposeTimes(residuals)).map((step, j) => this.coefficients[j] + step);
  }

  /** The diagonal of the hat matrix. */
  leverages(): Float64Array {
    return this.information.quadraticForms(this.x, this.include).map((form, i) => form * this.slope(i));
  }

  /** A fit on a twentieth of the rows, which saves most of Newton's steps on the rest. */
  private roughCoefficients(): Float64Array {
    const random = new Random(1, 'warm start');
    const rows = indicesWhere(this.x.rows, () => random.uniform() < 0.05);
    return new Glm(this.x.pickRows(rows), pick(this.y, rows), 'logistic', {
      include: pick(this.include, rows),
      penalty: 1,
    }).coefficients;
  }

  /** The second step refines the first, and wins back the digits that normal equations lose. */
  private solveLinear(): void {
    for (let pass = 0; pass < 2; pass++) {
      const step = this.information.solve(this.score());
      this.coefficients = this.coefficients.map((value, j) => value + step[j]);
      this.fitted = this.x.times(this.coefficients);
    }
  }

  /** Newton's method, with each step halved until it helps. */
  private solveLogistic(firstLoss: number): void {
    let loss = firstLoss;
    let spare: Float64Array = new Float64Array(this.x.rows);
    for (let iteration = 0; iteration < maxIterations; iteration++) {
      const score = this.score();
      const step = this.information.solve(score);
      const isLast = dot(score, step) < tolerance * (loss + 1);
      for (let length = 1; length > 1e-9; length /= 2) {
        const trial = this.coefficients.map((value, j) => value + length * step[j]);
        const predictor = this.x.times(trial, spare);
        const trialLoss = this.logisticLoss(trial, predictor);
        if (trialLoss <= loss + tolerance * (loss + 1)) {
          [spare, this.coefficients, this.fitted, loss] = [this.fitted, trial, this.respond(predictor), trialLoss];
          break;
        }
      }
      if (isLast) return;
      this.information = this.informationNow();
    }
  }

  /** In place. */
  private respond(predictor: Float64Array): Float64Array {
    if (this.family === 'linear') return predictor;
    for (let i = 0; i < predictor.length; i++)
      predictor[i] = Math.min(Math.max(sigmoid(predictor[i]), smallestProbability), 1 - smallestProbability);
    return predictor;
  }

  private score(): Float64Array {
    const { include, y, fitted } = this;
    const residuals = scratchOf(y.length);
    for (let i = 0; i < y.length; i++) residuals[i] = include[i] * (y[i] - fitted[i]);
    const score = this.x.transposeTimes(residuals);
    return score.map((value, j) => (j === 0 ? value : value - this.penalty * this.coefficients[j]));
  }

  private informationNow(): Cholesky {
    const weights = scratchOf(this.x.rows);
    for (let i = 0; i < weights.length; i++) weights[i] = this.include[i] * this.slope(i);
    const gram = this.x.gram(weights);
    for (let j = 1; j < gram.rows; j++) gram.row(j)[j] += this.penalty;
    return new Cholesky(gram);
  }

  private logisticLoss(coefficients: Float64Array, predictor: Float64Array): number {
    const slopes = coefficients.subarray(1);
    const { include, y } = this;
    let misfit = 0;
    for (let i = 0; i < predictor.length; i++) {
      const eta = predictor[i];
      if (include[i] !== 0)
        misfit += include[i] * (Math.max(eta, 0) + Math.log1p(Math.exp(-Math.abs(eta))) - y[i] * eta);
    }
    return misfit + (this.penalty * dot(slopes, slopes)) / 2;
  }
}
