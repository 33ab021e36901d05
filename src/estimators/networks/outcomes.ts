// How every network of an ensemble scales its outcome and measures its loss.
import * as tf from '@tensorflow/tfjs-core';
import type { Sample } from '../../data/sample.js';
import { mean, variance } from '../../stats/vector.js';
import { logisticLoss } from '../../tensor/layers/functions.js';
import type { Recipe } from './recipe.js';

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

export function expectationFor({ isBinary }: Pick<OutcomeScale, 'isBinary'>): Objective['expectation'] {
  return (output) => (isBinary ? tf.sigmoid(output) : output);
}

export function objectiveFor(scaling: Omit<OutcomeScale, 'centre'>, recipe: Recipe): Objective {
  return {
    lossOf: scaling.isBinary ? logisticLoss : tf.squaredDifference,
    misfit: (meanLoss) => recipe.misfit(meanLoss, scaling),
    expectation: expectationFor(scaling),
  };
}
