import { Glm } from '../glm.js';
import { Matrix } from '../matrix.js';
import type { Random } from '../random.js';
import { fitProcess, predictProcess, type ProcessModel } from './gaussian-process.js';
import type { Learner } from './names.js';
import { fitPenalised, predictLinear, type LinearModel } from './penalised.js';
import { fitSplines, predictSplines, type SplineModel } from './splines.js';
import { atMost, type Task } from './task.js';
import { fitBoosting, fitForest, predictTrees, type TreeModel } from './tree-ensembles.js';

/** A fitted learner. It is plain data, and part of the stored format. */
export type Predictor = LinearModel | SplineModel | TreeModel | ProcessModel;

/** A normal prior of standard deviation 2.5 on logistic slopes (after Gelman et al., 2008). */
export const weakPenalty = 1 / 2.5 ** 2;

function fitLinear({ x, y, family, weights }: Task): LinearModel {
  const { coefficients } = new Glm(x, y, family, {
    include: weights,
    penalty: family === 'logistic' ? weakPenalty : 0,
  });
  return { kind: 'linear', link: family === 'logistic' ? 'logit' : 'identity', coefficients, centre: 0, scale: 1 };
}

/** Each learner, and the most rows that it is given. */
const learners: Record<Learner, [fit: (task: Task, random: Random) => Predictor, rows: number]> = {
  linear: [fitLinear, Infinity],
  ridge: [(task) => fitPenalised(task, 'ridge'), 200_000],
  lasso: [(task) => fitPenalised(task, 'lasso'), 200_000],
  loglink: [(task) => fitPenalised(task, 'lasso', true), 20_000],
  splines: [fitSplines, 20_000],
  boosting: [fitBoosting, 20_000],
  forest: [fitForest, 10_000],
  gp: [fitProcess, 5000],
};

export function learn(learner: Learner, task: Task, random: Random): Predictor {
  const [fit, rows] = task.x.columns > 1 ? learners[learner] : learners.linear;
  return fit(atMost(task, rows, random), random);
}

/** Some predictors widen their rows, so many rows go a block at a time. */
const rowsAtOnce = 4096;

export function predict(model: Predictor, x: Matrix): Float64Array {
  const all = new Float64Array(x.rows);
  for (let first = 0; first < x.rows; first += rowsAtOnce) {
    const rows = Math.min(rowsAtOnce, x.rows - first);
    all.set(
      predictBlock(
        model,
        new Matrix(rows, x.columns, x.values.subarray(first * x.columns, (first + rows) * x.columns)),
      ),
      first,
    );
  }
  return all;
}

function predictBlock(model: Predictor, x: Matrix): Float64Array {
  switch (model.kind) {
    case 'linear':
      return predictLinear(model, x);
    case 'splines':
      return predictSplines(model, x);
    case 'trees':
      return predictTrees(model, x);
    case 'process':
      return predictProcess(model, x);
  }
}
