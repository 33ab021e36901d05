// All that a network's method leaves open, and how its paper settles it. The default recipe is in additions.ts.
import * as tf from '@tensorflow/tfjs-core';
import type { AdamOptions } from '../../tensor/adam.js';
import type { Layer } from '../../tensor/layers/dense.js';
import type { Schedule } from '../../tensor/schedules.js';
import type { TrainingOptions } from './options.js';

/** `penalty` is the weight of the recipe's penalty on a network's weights. */
export type Scheduled = 'rate' | 'penalty';

export interface Pace {
  epochs: number;
  patience: number;
  batch: number;
  schedules: Record<Scheduled, Schedule>;
}

export interface Recipe {
  isPublished: boolean;
  activation: Layer;
  /** The scale of the starting weights. */
  gain: number;
  /** What ends a representation, and a head. */
  normalise: Layer;
  output: Layer;
  misfit: (meanLoss: tf.Tensor, outcome: { isBinary: boolean; scale: number }) => tf.Tensor;
  penalties: (variables: Record<'representation' | 'heads', tf.Variable[]>, weight: tf.Tensor) => tf.Tensor[];
  adam: AdamOptions;
  /** One network holds out one of this many folds. */
  validationFolds: number;
  /** `training` is the number of rows that are not held out. */
  paceOf: (options: TrainingOptions, rows: number, training: number) => Pace;
}

/** What a paper says of its training, beyond the options. */
export interface Published extends Partial<Pick<Recipe, 'gain' | 'normalise' | 'adam'>> {
  activation: Layer;
  validationFolds: number;
  /** The weight of half the sum of the squared weights, of the heads alone or of all layers. */
  ridge?: { weight: number; of: 'heads' | 'all' };
  /** The steps that `epochs: 0` comes to. */
  steps: number;
  /** What every 100 steps multiply the rate by. */
  decay?: number;
}

export function publishedRecipe({ ridge, steps, decay = 1, ...settings }: Published): Recipe {
  return {
    isPublished: true,
    gain: 1,
    normalise: (represented) => represented,
    output: (output) => output,
    // A paper weighs its other terms against the squared error in the outcome's own units.
    misfit: (meanLoss, { scale }) => tf.mul(scale * scale, meanLoss),
    adam: {},
    ...settings,
    penalties({ representation, heads }, weight) {
      if (!ridge) return [];
      const kernels = [...(ridge.of === 'all' ? representation : []), ...heads].filter(({ rank }) => rank > 1);
      return [tf.mul(tf.mul(0.5, weight), tf.addN(kernels.map((kernel) => tf.sum(tf.square(kernel)))))];
    },
    paceOf({ epochs: written, patience, batch, rate }, _, training) {
      const stepsPerEpoch = Math.ceil(training / batch);
      const epochs = written || Math.ceil(steps / stepsPerEpoch);
      return {
        epochs,
        patience,
        batch,
        schedules: {
          rate: (progress) => rate * decay ** Math.floor((progress * epochs * stepsPerEpoch) / 100),
          penalty: () => ridge?.weight ?? 0,
        },
      };
    },
  };
}
