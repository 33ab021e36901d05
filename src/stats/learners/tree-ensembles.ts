import { stratifiedFolds } from '../folds.js';
import type { Matrix } from '../matrix.js';
import type { Random } from '../random.js';
import { sigmoid } from '../sigmoid.js';
import { dot, indicesWhere, sumOver } from '../vector.js';
import { onRows, standardised, weightsOf, type Scaling, type Task } from './task.js';
import { addTree, Grower, type Tree } from './trees.js';

export interface TreeModel extends Scaling {
  kind: 'trees';
  start: number;
  trees: Tree[];
  /** Whether the trees add up to log odds. */
  isLogit: boolean;
}

export function predictTrees({ start, trees, isLogit, centre, scale }: TreeModel, x: Matrix): Float64Array {
  const sums = new Float64Array(x.rows).fill(start);
  for (const tree of trees) addTree(tree, x, sums);
  return sums.map((value) => (isLogit ? sigmoid(value) : centre + scale * value));
}

/** Breiman (2001), on halves of the rows. */
export function fitForest(original: Task, random: Random): TreeModel {
  const { task, centre, scale } = standardised(original);
  const weights = weightsOf(task);
  const pulls = task.y.map((value, row) => value * weights[row]);
  const grower = new Grower(task.x, 40, random);
  const rows = indicesWhere(task.x.rows);
  const count = 60;
  const growth = {
    depth: 14,
    leafRows: Math.max(task.family === 'logistic' ? 8 : 3, Math.round(rows.length / 500)),
    ridge: 0,
    columnShare: 0.5,
    rate: 1 / count,
  };
  const trees = Array.from({ length: count }, () =>
    grower.grow(random.shuffle(rows).subarray(0, Math.ceil(rows.length / 2)), pulls, weights, growth),
  );
  return { kind: 'trees', start: 0, trees, isLogit: false, centre, scale };
}

const mostRounds = 500;
const patience = 20;

/** Friedman (2001). A fifth of the rows chooses the depth and the number of trees, which are then grown on all. */
export function fitBoosting(original: Task, random: Random): TreeModel {
  const { task, centre, scale } = standardised(original);
  const isLogit = task.family === 'logistic';
  const folds = stratifiedFolds(new Uint8Array(task.x.rows), 5, random, task.clusters);
  const [training, heldOut] = [false, true].map((isHeld) =>
    onRows(
      task,
      indicesWhere(task.x.rows, (row) => (folds[row] === 1) === isHeld),
    ),
  );
  const weights = weightsOf(heldOut);
  const trials = [2, 4].map((depth) => {
    const booster = new Booster(training, depth, random);
    const sums = new Float64Array(heldOut.x.rows).fill(booster.start);
    let best = { depth, rounds: 0, loss: Infinity };
    for (let rounds = 0; rounds <= Math.min(mostRounds, best.rounds + patience); rounds++) {
      const loss = sumOver(
        sums.length,
        (i) =>
          weights[i] *
          (isLogit ? Math.log1p(Math.exp(heldOut.y[i] ? -sums[i] : sums[i])) : (heldOut.y[i] - sums[i]) ** 2),
      );
      if (loss < best.loss * (1 - 1e-4)) best = { depth, rounds, loss };
      addTree(booster.next(), heldOut.x, sums);
    }
    return best;
  });
  const { depth, rounds } = trials[1].loss < trials[0].loss ? trials[1] : trials[0];
  const booster = new Booster(task, depth, random);
  return {
    kind: 'trees',
    start: booster.start,
    trees: Array.from({ length: Math.round(1.1 * rounds) }, () => booster.next()),
    isLogit,
    centre,
    scale,
  };
}

class Booster {
  readonly start: number;
  private readonly grower: Grower;
  private readonly rows: Int32Array;
  private readonly sums: Float64Array;
  private readonly weights: Float64Array;
  private readonly pulls: Float64Array;
  private readonly curvatures: Float64Array;

  constructor(
    private readonly task: Task,
    private readonly depth: number,
    private readonly random: Random,
  ) {
    const { x, y, family } = task;
    this.weights = weightsOf(task);
    const total = dot(this.weights, y);
    this.start = family === 'logistic' ? Math.log((total + 0.5) / (x.rows - total + 0.5)) : total / x.rows;
    this.grower = new Grower(x, Math.min(250, Math.max(16, x.rows / 4)), random);
    this.rows = indicesWhere(x.rows);
    this.sums = new Float64Array(x.rows).fill(this.start);
    [this.pulls, this.curvatures] = [new Float64Array(x.rows), this.weights.slice()];
  }

  next(): Tree {
    const {
      task: { x, y, family },
      sums,
      weights,
      pulls,
      curvatures,
    } = this;
    for (let row = 0; row < x.rows; row++) {
      const fitted = family === 'logistic' ? sigmoid(sums[row]) : sums[row];
      pulls[row] = weights[row] * (y[row] - fitted);
      if (family === 'logistic') curvatures[row] = weights[row] * fitted * (1 - fitted);
    }
    const rows = this.random.shuffle(this.rows).subarray(0, Math.ceil(0.7 * x.rows));
    const tree = this.grower.grow(rows, pulls, curvatures, {
      depth: this.depth,
      leafRows: x.rows < 200 ? 4 : 8,
      ridge: 2,
      columnShare: 1,
      rate: 0.12,
    });
    addTree(tree, x, sums);
    return tree;
  }
}
