// Stacking (Wolpert, 1992; van der Laan, Polley and Hubbard, 2007): a weighted mean of learners, by their held-out errors.
import { runTasks } from '../../tasks/batch.js';
import type { RunContext, TaskKind } from '../../tasks/context.js';
import { percent } from '../../wording/phrases.js';
import type { Matrix } from '../matrix.js';
import { Random } from '../random.js';
import { indicesWhere, sumOver } from '../vector.js';
import { learn, predict, type Predictor } from './learn.js';
import type { Learner } from './names.js';
import { onRows, type Task } from './task.js';

export interface Folds {
  of: Int32Array;
  count: number;
  seed: number;
  /** The context for the next so many fits. */
  stage(fits: number): RunContext;
}

/** For each fold, the rows to fit on and those to predict. With one fold they are the same. */
export function splitsOf(
  { of, count }: Pick<Folds, 'of' | 'count'>,
  isUsable: (row: number) => boolean = () => true,
): { training: Int32Array; heldOut: Int32Array }[] {
  return Array.from({ length: count }, (_, fold) => ({
    training: indicesWhere(of.length, (row) => (count === 1 || of[row] !== fold) && isUsable(row)),
    heldOut: indicesWhere(of.length, (row) => of[row] === fold),
  }));
}

/** Each learner on the first split, then each on the next. */
export const foldTask: TaskKind<
  { learners: Learner[]; task: Task; splits: ReturnType<typeof splitsOf> },
  Float64Array
> = {
  name: 'learner fold',
  noun: 'fit',
  prepare:
    ({ learners, task, splits }) =>
    (index, { seed }) => {
      const [fold, learner] = [Math.floor(index / learners.length), learners[index % learners.length]];
      const { training, heldOut } = splits[fold];
      return predict(learn(learner, onRows(task, training), new Random(seed, learner, fold)), task.x.pickRows(heldOut));
    },
};

/** Puts the outputs of such tasks back in the order of the rows, for each of `count` learners. */
export function gathered(
  outputs: Float64Array[],
  splits: { heldOut: Int32Array }[],
  count: number,
  rows: number,
): Float64Array[] {
  const predictions = Array.from({ length: count }, () => new Float64Array(rows));
  outputs.forEach((values, index) =>
    splits[Math.floor(index / count)].heldOut.forEach((row, i) => (predictions[index % count][row] = values[i])),
  );
  return predictions;
}

/** For each learner, each row's prediction by a model that did not see it. Rows that are not usable are only predicted. */
export async function heldOutPredictions(
  learners: Learner[],
  task: Task,
  folds: Folds,
  isUsable?: (row: number) => boolean,
): Promise<Float64Array[]> {
  const [splits, fits] = [splitsOf(folds, isUsable), folds.count * learners.length];
  return gathered(
    await runTasks(foldTask, { learners, task, splits }, fits, folds.stage(fits)),
    splits,
    learners.length,
    task.x.rows,
  );
}

/** The weights, none negative and adding up to 1, whose mix has the least squared error. */
export function stackWeights(
  predictions: Float64Array[],
  y: Float64Array,
  weightAt: (row: number) => number = () => 1,
): number[] {
  const errors = predictions.map((own) =>
    own.map((value, row) => Math.sqrt(weightAt(row)) && Math.sqrt(weightAt(row)) * (value - y[row])),
  );
  const products = errors.map((a) => errors.map((b) => sumOver(y.length, (row) => a[row] * b[row])));
  const usable = [...errors.keys()].filter((k) => Number.isFinite(products[k][k]));
  const weights = errors.map(() => 0);
  weights[usable.reduce((best, k) => (products[k][k] < products[best][best] ? k : best), usable.at(0) ?? 0)] = 1;
  // Weight moves between pairs, by the amount that helps most.
  for (let sweep = 0; sweep < 60; sweep++) {
    for (const to of usable) {
      for (const from of usable) {
        const curvature = products[to][to] - 2 * products[to][from] + products[from][from];
        if (weights[from] === 0 || !(curvature > 1e-12 * products[to][to])) continue;
        const slope = usable.reduce((total, k) => total + weights[k] * (products[from][k] - products[to][k]), 0);
        const moved = Math.min(Math.max(slope / curvature, 0), weights[from]);
        weights[from] -= moved;
        weights[to] += moved;
      }
    }
  }
  return weights;
}

export function mixed(predictions: Float64Array[], weights: number[]): Float64Array {
  return predictions[0].map((_, row) =>
    weights.reduce((total, weight, k) => (weight > 0 ? total + weight * predictions[k][row] : total), 0),
  );
}

export type Mixture<Model = Predictor> = { weight: number; model: Model }[];

export function predictMixture(mixture: Mixture, x: Matrix): Float64Array {
  return mixture.length > 0
    ? mixed(
        mixture.map(({ model }) => predict(model, x)),
        mixture.map(({ weight }) => weight),
      )
    : new Float64Array(x.rows);
}

/** `lasso 62%, boosting 38%` */
export function describeMix(names: readonly string[], weights: number[]): string {
  return [...names.keys()]
    .filter((k) => weights[k] >= 0.05)
    .sort((a, b) => weights[b] - weights[a])
    .map((k) => `${names[k]} ${percent(Math.max(weights[k], 0)).replace(/\.\d/, '')}`)
    .join(', ');
}
