// A Gaussian process with a linear and a squared-exponential kernel, on inducing rows (Williams and Seeger, 2001).
import { Cholesky } from '../cholesky.js';
import { Matrix } from '../matrix.js';
import type { Random } from '../random.js';
import { mean } from '../vector.js';
import { fitPenalised, predictLinear, type LinearModel } from './penalised.js';
import { likeliestRidge, quadraticOf, solve } from './quadratic.js';
import { atMost, standardised, weightsOf, type Task } from './task.js';

export interface ProcessModel {
  kind: 'process';
  /** One over each column's squared length scale. */
  precisions: Float64Array;
  /** The inducing rows, one after another. */
  centres: Float64Array;
  /** On the columns, and then the kernel at each inducing row. */
  linear: LinearModel;
}

/** The prior spread of a linear coefficient, beside that of the smooth part. */
const linearSpread = 0.3;

function kernelOf(x: Matrix, centres: Float64Array, precisions: Float64Array): Matrix {
  const { rows, columns, values } = x;
  const kernel = new Matrix(rows, centres.length / columns);
  for (let i = 0, at = 0; i < rows; i++) {
    for (let start = 0; start < centres.length; start += columns) {
      let distance = 0;
      for (let j = 1; j < columns; j++) {
        const gap = values[i * columns + j] - centres[start + j];
        distance += precisions[j] * gap * gap;
      }
      kernel.values[at++] = Math.exp(-distance / 2);
    }
  }
  return kernel;
}

/** Columns whose coefficients are independent under the prior, and the way back from those to a model. */
function whitened(
  x: Matrix,
  centres: Matrix,
  precisions: Float64Array,
): { features: Matrix; unwhiten(b: Float64Array): Float64Array } {
  const among = kernelOf(centres, centres.values, precisions);
  for (let i = 0; i < among.rows; i++) among.values[i * among.rows + i] += 1e-6;
  const factor = new Cholesky(among);
  const linear = new Matrix(
    x.rows,
    x.columns,
    x.values.map((value, at) => (at % x.columns === 0 ? 1 : linearSpread * value)),
  );
  return {
    features: linear.beside(factor.whiten(kernelOf(x, centres.values, precisions))),
    unwhiten: (b) =>
      Float64Array.of(
        b[0],
        ...b.subarray(1, x.columns).map((value) => linearSpread * value),
        ...factor.backward(b.slice(x.columns)),
      ),
  };
}

export function fitProcess(task: Task, random: Random): ProcessModel {
  const precisions = tunedPrecisions(standardised(atMost({ ...task, family: 'linear' }, 600, random)).task, random);
  const centres = atMost(task, Math.min(60 + task.x.rows / 10, 200), random).x;
  const basis = whitened(task.x, centres, precisions);
  const linear = fitPenalised({ ...task, x: basis.features, free: 1 }, 'ridge');
  return {
    kind: 'process',
    precisions,
    centres: centres.values,
    linear: { ...linear, coefficients: basis.unwhiten(linear.coefficients) },
  };
}

export function predictProcess({ precisions, centres, linear }: ProcessModel, x: Matrix): Float64Array {
  return predictLinear(linear, x.beside(kernelOf(x, centres, precisions)));
}

/** The overall length maximises the marginal likelihood. Each column's share follows the slopes of the last fit (Radhakrishnan et al., 2024). */
function tunedPrecisions(task: Task, random: Random): Float64Array {
  const { x, y } = task;
  const centres = atMost(task, 50, random).x;
  const weights = weightsOf(task);
  const fitAt = (
    shares: Float64Array,
    size: number,
  ): { score: number; size: number; precisions: Float64Array; coefficients: () => Float64Array } => {
    const precisions = shares.map((share) => (share * size) / (x.columns - 1));
    const basis = whitened(x, centres, precisions);
    const problem = quadraticOf(basis.features, y, weights, 1, false);
    const { penalty, score } = likeliestRidge(problem);
    return { score, size, precisions, coefficients: () => basis.unwhiten(solve(problem, penalty)) };
  };
  let best = fitAt(new Float64Array(x.columns).fill(1), 0.5);
  for (const factors of [[1], [1], [0.35, 2.8]]) {
    const slopes = meanSquaredSlopes(x, centres, best.precisions, best.coefficients().subarray(x.columns)).map(
      Math.sqrt,
    );
    const shares = slopes.map((slope) => slope / (mean(slopes.subarray(1)) || 1) + 0.01);
    best = factors
      .map((factor) => fitAt(shares, best.size * factor))
      .reduce((a, b) => (b.score < a.score ? b : a), best);
  }
  return best.precisions;
}

function meanSquaredSlopes(
  x: Matrix,
  centres: Matrix,
  precisions: Float64Array,
  coefficients: Float64Array,
): Float64Array {
  const kernel = kernelOf(x, centres.values, precisions);
  const totals = new Float64Array(x.columns);
  for (let i = 0; i < x.rows; i++) {
    // The first entry is the sum of the weights, since the first column is ones.
    const pulled = centres.transposeTimes(kernel.row(i).map((value, k) => value * coefficients[k]));
    for (let j = 1; j < x.columns; j++)
      totals[j] += (precisions[j] * (pulled[j] - pulled[0] * x.values[i * x.columns + j])) ** 2;
  }
  return totals;
}
