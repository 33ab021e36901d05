// How every ensemble of networks scales its outcome, measures its loss and paces its training.
import * as tf from '@tensorflow/tfjs-core';
import type { Sample } from '../data/sample.js';
import { mean, variance } from '../stats/vector.js';
import { logisticLoss } from '../tensor/layers/functions.js';
import { cosineDecay, ramp, type Schedule } from '../tensor/schedules.js';
import type { TrainingOptions } from './network-options.js';

export interface OutcomeScale {
  isBinary: boolean;
  centre: number;
  scale: number;
}

export function outcomeScaleOf({ outcome, outcomeType }: Pick<Sample, 'outcome' | 'outcomeType'>): OutcomeScale {
  const isBinary = outcomeType === 'binary';
  return { isBinary, centre: isBinary ? 0 : mean(outcome), scale: isBinary ? 1 : Math.sqrt(variance(outcome)) };
}

/** A network's outputs are in standard units, or are log odds. */
export interface Objective {
  /** The loss of each prediction. */
  lossOf: (output: tf.Tensor, observed: tf.Tensor) => tf.Tensor;
  /** What to minimise, given the mean of those losses. */
  misfit: (meanLoss: tf.Tensor) => tf.Tensor;
  /** An output as an expected outcome. */
  expectation: (output: tf.Tensor) => tf.Tensor;
}

/** The root of a squared error lets one penalty suit any level of noise (Belloni, Chernozhukov and Wang, 2011). */
export function objectiveFor({ isBinary }: OutcomeScale): Objective {
  return isBinary
    ? { lossOf: logisticLoss, misfit: (meanLoss) => tf.mul(2, meanLoss), expectation: (output) => tf.sigmoid(output) }
    : {
        lossOf: tf.squaredDifference,
        misfit: (meanLoss) => tf.sqrt(tf.add(meanLoss, 1e-8)),
        expectation: (output) => output,
      };
}

/** The weight of `sparsity` starts at zero, or it could silence a network that has not yet found its signal. */
export type Scheduled = 'rate' | 'sparsity';

export interface Pace {
  epochs: number;
  patience: number;
  batch: number;
  schedules: Record<Scheduled, Schedule>;
}

/** Large samples take larger batches and fewer epochs, since an epoch of them is already many steps. */
export function paceOf({ epochs, patience, batch, rate }: TrainingOptions, rows: number): Pace {
  const factor = Math.max(1, rows / 1000);
  return {
    epochs: Math.ceil(epochs / Math.min(factor, 10) ** 0.75),
    patience: Math.ceil(patience / Math.min(factor, 10)),
    batch: Math.round(batch * Math.min(Math.sqrt(factor), 8)),
    schedules: { rate: cosineDecay(rate, 0.02), sparsity: ramp(0, 0.25 / Math.sqrt(rows), 0.2) },
  };
}
