// Linear, logistic and log-link regressions with a ridge or a lasso penalty, by Gauss–Newton steps.
import { Matrix } from '../matrix.js';
import { sigmoid } from '../sigmoid.js';
import { sumOver } from '../vector.js';
import {
  bestLasso,
  likeliestRidge,
  quadraticOf,
  ridgeOf,
  sizeOf,
  solve,
  type Penalty,
  type Quadratic,
} from './quadratic.js';
import { standardised, weightsOf, type Scaling, type Task } from './task.js';

export interface LinearModel extends Scaling {
  kind: 'linear';
  link: 'identity' | 'logit' | 'log';
  /** For the log link, the last is the curvature. */
  coefficients: Float64Array;
  /** Past these values of the index, an exponential goes on as a straight line. */
  reach?: [number, number];
}

export type PenaltyKind = 'ridge' | 'lasso';

/** (exp(k u) − 1) / k. With an intercept this is any exponential, and at k = 0 a line, so it suits outcomes of any origin and sign. */
function bent(u: number, k: number): number {
  return Math.abs(k * u) < 1e-9 ? u : Math.expm1(k * u) / k;
}

/** The linear part of a model, without its intercept. */
export function indexOf({ coefficients }: Pick<LinearModel, 'coefficients'>, x: Matrix): Float64Array {
  return x.times(coefficients.with(0, 0));
}

export function predictLinear(model: LinearModel, x: Matrix): Float64Array {
  const { link, coefficients, centre, scale, reach = [-Infinity, Infinity] } = model;
  const k = coefficients[coefficients.length - 1];
  return indexOf(model, x).map((u) => {
    if (link !== 'log') return link === 'logit' ? sigmoid(coefficients[0] + u) : centre + scale * (coefficients[0] + u);
    const within = Math.min(Math.max(u, reach[0]), reach[1]);
    return centre + scale * (coefficients[0] + bent(within, k) + (u - within) * Math.exp(k * within));
  });
}

export function fitPenalised(original: Task, kind: PenaltyKind, isLog = false): LinearModel {
  const { task, centre, scale } = standardised(original);
  const link = task.family === 'logistic' ? 'logit' : isLog ? 'log' : 'identity';
  const { x, y, free = 1 } = task;
  const weights = weightsOf(task);
  const choose = (problem: Quadratic, penaltyKind = kind): Penalty =>
    penaltyKind === 'ridge' ? likeliestRidge(problem).penalty : bestLasso(problem);
  const plain = { kind: 'linear', centre, scale } as const;
  if (link === 'logit') {
    const search = new Search(task, weights, 'logit', new Float64Array(x.columns));
    search.descend(ridgeOf(x.columns, free, 2), 4);
    search.descend(choose(search.linearised()), 6);
    return { ...plain, link, coefficients: search.coefficients };
  }
  const problem = quadraticOf(x, y, weights, free, false);
  const line = solve(problem, choose(problem, link === 'log' ? 'ridge' : kind));
  if (link === 'identity') return { ...plain, link, coefficients: line };

  const search = new Search(task, weights, link, Float64Array.of(...line, 0));
  for (const [penaltyKind, steps] of [
    ['ridge', 12],
    ['ridge', 12],
    [kind, 6],
    [kind, 4],
  ] as const)
    search.descend(choose(search.linearised(), penaltyKind), steps);
  const index = indexOf(search, x).sort();
  const margin = 0.3 * (index[index.length - 1] - index[0]);
  return {
    ...plain,
    link,
    coefficients: search.coefficients,
    reach: [index[0] - margin, index[index.length - 1] + margin],
  };
}

class Search {
  constructor(
    private readonly task: Task,
    private readonly weights: Float64Array,
    private readonly link: 'logit' | 'log',
    public coefficients: Float64Array,
  ) {}

  /** Each step is halved until it helps. */
  descend(penalty: Penalty, steps: number): void {
    let loss = this.lossOf(this.coefficients, penalty);
    for (let step = 0; step < steps; step++) {
      const from = this.coefficients;
      const to = solve(this.linearised(), penalty, from);
      const before = loss;
      for (let length = 1; length > 1e-3 && loss === before; length /= 2) {
        const trial = from.map((value, j) => value + length * (to[j] - value));
        const trialLoss = this.lossOf(trial, penalty);
        if (trialLoss < loss) [this.coefficients, loss] = [trial, trialLoss];
      }
      if (before - loss < 1e-5 * loss) return;
    }
  }

  /** The least-squares problem that agrees with this one near the current coefficients. */
  linearised(): Quadratic {
    const {
      task: { x, y, free = 1 },
      weights,
      coefficients,
    } = this;
    const index = indexOf(this, x);
    if (this.link === 'logit') {
      const fitted = index.map((u) => Math.min(Math.max(sigmoid(coefficients[0] + u), 1e-4), 1 - 1e-4));
      const working = index.map((u, i) => coefficients[0] + u + (y[i] - fitted[i]) / (fitted[i] * (1 - fitted[i])));
      return quadraticOf(
        x,
        working,
        fitted.map((p, i) => weights[i] * p * (1 - p)),
        free,
        true,
      );
    }
    const k = coefficients[x.columns];
    const slopes = new Matrix(x.rows, x.columns + 1);
    const working = index.map((u, i) => {
      const [growth, row] = [Math.exp(k * u), slopes.row(i)];
      for (let j = 0; j < x.columns; j++) row[j] = j === 0 ? 1 : growth * x.values[i * x.columns + j];
      row[x.columns] = Math.abs(k * u) < 1e-4 ? (u * u) / 2 : (u * growth - bent(u, k)) / k;
      return y[i] - bent(u, k) + growth * u + k * row[x.columns];
    });
    return quadraticOf(slopes, working, weights, free, false);
  }

  private lossOf(coefficients: Float64Array, penalty: Penalty): number {
    const { x, y } = this.task;
    const index = indexOf({ coefficients }, x);
    const misfit = sumOver(x.rows, (i) => {
      if (this.link === 'log')
        return this.weights[i] * (y[i] - coefficients[0] - bent(index[i], coefficients[x.columns])) ** 2;
      const odds = coefficients[0] + index[i];
      return 2 * this.weights[i] * (Math.max(odds, 0) + Math.log1p(Math.exp(-Math.abs(odds))) - y[i] * odds);
    });
    return misfit + sizeOf(penalty, coefficients);
  }
}
