import { clustersOf, type Clusters } from '../errors.js';
import type { Family } from '../glm.js';
import type { Matrix } from '../matrix.js';
import type { Random } from '../random.js';
import { dot, indicesWhere, pick, sum } from '../vector.js';

/** A response to learn. The first column of `x` is ones, and the others are of about unit size. */
export interface Task {
  x: Matrix;
  y: Float64Array;
  family: Family;
  weights?: Float64Array;
  /** How many of the first columns escape a penalty. By default only the ones do. */
  free?: number;
  clusters?: Clusters;
}

export function onRows(task: Task, rows: Int32Array): Task {
  const { x, y, weights, clusters } = task;
  return {
    ...task,
    x: x.pickRows(rows),
    y: pick(y, rows),
    weights: weights && pick(weights, rows),
    clusters: clusters && clustersOf(pick(clusters.of, rows)),
  };
}

/** At most this many of its rows, chosen at random. */
export function atMost(task: Task, rows: number, random: Random): Task {
  return task.x.rows <= rows ? task : onRows(task, random.shuffle(indicesWhere(task.x.rows)).slice(0, rows).sort());
}

/** With a mean of 1. */
export function weightsOf({ x, weights }: Task): Float64Array {
  const scale = weights ? x.rows / sum(weights) : 1;
  return weights?.map((weight) => weight * scale) ?? new Float64Array(x.rows).fill(1);
}

export interface Scaling {
  centre: number;
  scale: number;
}

/** A continuous response in standard units, so that no learner depends on the user's. */
export function standardised(task: Task): Scaling & { task: Task } {
  if (task.family === 'logistic') return { task, centre: 0, scale: 1 };
  const weights = weightsOf(task);
  const centre = dot(weights, task.y) / task.x.rows;
  const scale =
    Math.sqrt(
      dot(
        weights,
        task.y.map((value) => (value - centre) ** 2),
      ) / task.x.rows,
    ) || 1;
  return { task: { ...task, y: task.y.map((value) => (value - centre) / scale) }, centre, scale };
}
