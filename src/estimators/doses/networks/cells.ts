// Inferred outcomes are kept in a table, with a row for each row of data and a cell for each of some treatments and doses.
import * as tf from '@tensorflow/tfjs-core';
import type { DoseLevel } from '../../../data/sample.js';
import type { Noise } from '../../../tensor/noise.js';
import { unitDose } from '../curves.js';
import type { Head } from './response.js';

const steps = 24;

/** For each level, doses from 0 to 1: those that occur if they are few, and otherwise evenly spaced. */
export function cellDosesOf(levels: DoseLevel[]): number[][] {
  return levels.map((level) =>
    level.hasDose
      ? (level.values?.map((dose) => unitDose(level, dose)) ?? Array.from({ length: steps }, (_, i) => i / (steps - 1)))
      : [0],
  );
}

/** A table of each row's outputs. */
export function atCells(heads: Head[], represented: tf.Tensor, cellDoses: number[][]): tf.Tensor {
  const zeros = tf.zeros([represented.shape[0], 1]);
  return tf.concat(
    heads.map((head, level) => head(represented, tf.add(zeros, tf.tensor2d([cellDoses[level]])))),
    1,
  );
}

export interface Cell {
  level: tf.Tensor;
  dose: tf.Tensor;
  /** Each row's entry of a table. */
  of: (table: tf.Tensor) => tf.Tensor;
}

/** One cell for each row: a treatment at random, and then one of its doses. */
export function drawCells(cellDoses: number[][], rows: number, noise: Noise): Cell {
  const cells = cellDoses.flatMap((doses, level) =>
    doses.map((dose, i) => ({ level, dose, from: (level + i / doses.length) / cellDoses.length })),
  );
  const edges = [...cells.map(({ from }) => from), 2];
  const draws = noise.uniform([rows, 1]);
  const past = (limits: number[]): tf.Tensor => tf.cast(tf.greaterEqual(draws, tf.tensor2d([limits])), 'float32');
  const marks = tf.sub(past(edges.slice(0, -1)), past(edges.slice(1)));
  return {
    level: tf.matMul(marks, tf.tensor2d(cells.map(({ level }) => cellDoses.map((_, code) => Number(code === level))))),
    dose: tf.matMul(marks, tf.tensor2d(cells.map(({ dose }) => [dose]))),
    of: (table) => tf.sum(tf.mul(marks, table), 1, true),
  };
}
