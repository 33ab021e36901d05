// The average curves, from held-out predictions of each row's curve (Kennedy et al., 2017; Semenova and Chernozhukov, 2021).
import type { DoseSample } from '../../data/sample.js';
import { Cholesky } from '../../stats/cholesky.js';
import { Glm } from '../../stats/glm.js';
import { Hat } from '../../stats/inference/hat.js';
import type { Folds } from '../../stats/learners/stack.js';
import { Matrix } from '../../stats/matrix.js';
import { Random } from '../../stats/random.js';
import { dot, indicesWhere, mean, pick, sumOver } from '../../stats/vector.js';
import { effectiveSampleSize, largestShareOf } from '../../stats/weights.js';
import { termsAt, termsOf, type Basis } from './basis.js';
import { atDoses, gridOf, interpolate, rowsOfLevel, type Combination, type CurveFit, type Query } from './curves.js';
import { CurveInference, type Influence } from './inference.js';
import { basesFor, undersmoothed } from './smoothing.js';

/** The most rows whose whole curves are averaged. */
const mostCurves = 10_000;

/** Collects what each fold's model says of the rows that it did not see. */
export class HeldOutCurves {
  /** At each row's own treatment and dose. */
  readonly factual: Float64Array;
  private readonly grids: Float64Array[];
  /** The rows that have curves, and for each level those curves. */
  private readonly averaged: Int32Array;
  private readonly curves: Matrix[];

  constructor(
    private readonly sample: DoseSample,
    private readonly folds: Folds,
  ) {
    this.factual = new Float64Array(sample.rows);
    this.grids = sample.levels.map((_, code) => gridOf(sample, code));
    this.averaged = new Random(folds.seed, 'curves').shuffle(indicesWhere(sample.rows)).slice(0, mostCurves).sort();
    this.curves = this.grids.map((grid) => new Matrix(this.averaged.length, grid.length));
  }

  /** With no fold, all rows are predicted. */
  async add(fold: number | undefined, respond: (queries: Query[]) => Matrix[] | Promise<Matrix[]>): Promise<void> {
    const { sample, averaged } = this;
    const x = sample.covariates.matrix;
    const isWanted = (row: number): boolean => fold === undefined || this.folds.of[row] === fold;
    const places = indicesWhere(averaged.length, (i) => isWanted(averaged[i]));
    for (const [level, grid] of this.grids.entries()) {
      const rows = rowsOfLevel(sample, level).filter(isWanted);
      const own = { x: x.pickRows(rows), level, doses: new Matrix(rows.length, 1, pick(sample.dose, rows)) };
      const [factual, curves] = await respond([own, atDoses(x.pickRows(places.map((i) => averaged[i])), level, grid)]);
      rows.forEach((row, i) => (this.factual[row] = factual.values[i]));
      places.forEach((place, i) => this.curves[level].row(place).set(curves.row(i)));
    }
  }

  /** The plain mean of the curves, which has no honest error. */
  plugIn(): CurveFit['estimate'] {
    return (combination) => ({ value: mean(this.combined(combination)), se: null });
  }

  /** A spline through each level's pseudo-outcomes: the mean curve at a row's dose, plus its weighted residual. */
  doublyRobust(weights: Float64Array): Pick<CurveFit, 'estimate' | 'meanOf' | 'weights'> {
    const { sample, averaged, factual } = this;
    const fits = this.grids.map((grid, level) => {
      const rows = rowsOfLevel(sample, level);
      const average = this.curves[level].transposeTimes(new Float64Array(averaged.length).fill(1 / averaged.length));
      const doses = pick(sample.dose, rows);
      const pseudo = Float64Array.from(
        rows,
        (row, i) => interpolate(grid, average, doses[i]) + weights[row] * (sample.outcome[row] - factual[row]),
      );
      return { rows, ...undersmoothed(basesFor(sample, level).map((basis) => smooth(basis, doses, pseudo))) };
    });
    const influenceOf = (combination: Combination): Influence => {
      const [loadings, noise, sampling] = [0, 1, 2].map(() => new Float64Array(sample.rows));
      let value = 0;
      fits.forEach(({ rows, basis, terms, coefficients, information, residuals, leverages }, level) => {
        const gradient = new Float64Array(coefficients.length);
        for (const point of combination)
          if (point.level === level)
            termsAt(basis, point.dose).forEach((term, j) => (gradient[j] += point.weight * term));
        value += dot(gradient, coefficients);
        terms.times(information.solve(gradient)).forEach((pull, i) => {
          loadings[rows[i]] = pull * weights[rows[i]];
          // With the core's correction this is the leave-one-out residual, as few rows also leave the learners noisy.
          noise[rows[i]] = (pull * residuals[i]) / Math.sqrt(Math.max(1 - leverages[i], 0.2));
        });
      });
      const own = this.combined(combination);
      const centre = mean(own);
      averaged.forEach((row, i) => (sampling[row] = (own[i] - centre) / own.length));
      return { value, loadings, noise, sampling };
    };
    const inference = new CurveInference(
      sample,
      () =>
        new Hat(
          fits.map(({ basis }, level) => ({
            x: termsOf(basis, sample.dose),
            weights: sample.level.map((own) => Number(own === level)),
          })),
        ),
    );
    return {
      estimate: (combination) => inference.estimate(combination, influenceOf),
      meanOf: (combination) =>
        sumOver(combination.length, (i) => {
          const { level, dose, weight } = combination[i];
          return weight * dot(termsAt(fits[level].basis, dose), fits[level].coefficients);
        }),
      weights: {
        effectiveRows: effectiveSampleSize(weights),
        largestShare: largestShareOf(weights),
      },
    };
  }

  /** A combination of each averaged row's own curves. */
  private combined(combination: Combination): Float64Array {
    const total = new Float64Array(this.averaged.length);
    this.grids.forEach((grid, level) => {
      const own = combination.filter((point) => point.level === level);
      const blank = grid.map(() => 0);
      const onGrid = grid.map((_, g) =>
        sumOver(own.length, (i) => own[i].weight * interpolate(grid, blank.with(g, 1), own[i].dose)),
      );
      if (own.length > 0) this.curves[level].times(onGrid).forEach((value, i) => (total[i] += value));
    });
    return total;
  }
}

interface Smooth {
  basis: Basis;
  terms: Matrix;
  coefficients: Float64Array;
  information: Cholesky;
  residuals: Float64Array;
  leverages: Float64Array;
}

function smooth(basis: Basis, doses: Float64Array, y: Float64Array): Smooth {
  const terms = termsOf(basis, doses);
  const model = new Glm(terms, y, 'linear');
  return {
    basis,
    terms,
    coefficients: model.coefficients,
    information: new Cholesky(terms.gram(y.map(() => 1))),
    residuals: y.map((value, row) => value - model.fitted[row]),
    leverages: model.leverages(),
  };
}

/** The root mean squared error of predictions of the observed outcomes. */
export function factualErrorOf({ outcome }: Pick<DoseSample, 'outcome'>, predictions: Float64Array): number {
  return Math.sqrt(mean(outcome.map((value, row) => (value - predictions[row]) ** 2)));
}
