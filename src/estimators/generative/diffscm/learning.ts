// Trains the denoiser and the classifiers.
import * as tf from '@tensorflow/tfjs-core';
import type { TrainingCurve } from '../../../tasks/progress.js';
import type { DataArray, HostArray } from '../../../tensor/host-array.js';
import { logSoftmax } from '../../../tensor/layers/functions.js';
import type { Noise } from '../../../tensor/noise.js';
import type { Parameters } from '../../../tensor/parameters.js';
import type { Schedule } from '../../../tensor/schedules.js';
import type { Session } from '../../../tensor/session.js';
import type { Tensors } from '../../../tensor/step.js';
import { train } from '../../../tensor/train.js';
import type { Network } from './blocks.js';
import type { ImageRecipe } from './recipes.js';

/** Pixels are bytes, and a class is a row of indicators. */
export type ImageData = Record<'pixels', DataArray> & Record<'covariates' | 'classes', HostArray>;
type Batch = Tensors<keyof ImageData>;

export interface Course {
  /** Shown in the progress, and the key of the checkpoint. */
  name: string;
  data: ImageData;
  rows: Int32Array;
  steps: number;
  batch: number;
  rate: Schedule;
  /** A copy of the network, which follows the weights' moving average. */
  average?: Parameters;
  afterEpoch?: (share: number) => Promise<void>;
}

const stepsInEpoch = 100;

export function learn(
  session: Session,
  parameters: Parameters,
  { name, data, rows, steps, batch, rate, average, afterEpoch }: Course,
  lossOf: (batch: Batch, noise: Noise) => tf.Tensor,
): Promise<TrainingCurve> {
  const adam = session.adam(parameters.variables, { clipNorm: 1 });
  const epochs = Math.ceil(steps / stepsInEpoch);
  const averaged = average?.variables ?? [];
  return train(session, {
    data,
    parameters,
    epochs,
    batch,
    schedules: {
      rate,
      // The average spans the last twentieth of the steps so far.
      forgetting: (progress) => Math.min(20 / (progress * steps), 1),
    },
    update: (inputs, noise) => {
      const loss = adam.minimise(() => lossOf(inputs, noise), inputs.rate);
      averaged.forEach((own, i) =>
        own.assign(tf.add(own, tf.mul(inputs.forgetting, tf.sub(parameters.variables[i], own)))),
      );
      return { loss };
    },
    resumable: {
      name,
      rows,
      epochRows: batch * Math.ceil(steps / epochs),
      state: [...parameters.variables, ...adam.variables, ...averaged],
      afterEpoch,
    },
  });
}

/** From bytes to the range from −1 to 1. */
export function centred(pixels: tf.Tensor): tf.Tensor {
  return tf.sub(tf.mul(pixels, 1 / 127.5), 1);
}

function noised(
  { drawAngles }: ImageRecipe,
  pixels: tf.Tensor,
  noise: Noise,
): Tensors<'angles' | 'images' | 'velocities'> {
  const angles = drawAngles(pixels.shape[0], noise);
  const [cos, sin] = [tf.cos(angles), tf.sin(angles)].map((own) => tf.reshape(own, [-1, 1, 1, 1]));
  const [clean, added] = [centred(pixels), noise.normal(pixels.shape)];
  return {
    angles,
    images: tf.add(tf.mul(cos, clean), tf.mul(sin, added)),
    velocities: tf.sub(tf.mul(cos, added), tf.mul(sin, clean)),
  };
}

export function crossEntropy(logits: tf.Tensor, classes: tf.Tensor): tf.Tensor {
  return tf.neg(tf.mean(tf.sum(tf.mul(classes, logSoftmax(logits)), 1)));
}

export function denoisingLoss(
  recipe: ImageRecipe,
  denoiser: Network,
  { pixels, covariates }: Batch,
  noise: Noise,
): tf.Tensor {
  const { angles, images, velocities } = noised(recipe, pixels, noise);
  const errors = tf.squaredDifference(denoiser(images, angles, covariates), velocities);
  return tf.mean(tf.mul(tf.reshape(recipe.weightAt(angles), [-1, 1, 1, 1]), errors));
}

export function antiCausalLoss(
  recipe: ImageRecipe,
  classifier: Network,
  { pixels, covariates, classes }: Batch,
  noise: Noise,
): tf.Tensor {
  const { angles, images } = noised(recipe, pixels, noise);
  return crossEntropy(classifier(images, angles, covariates), classes);
}
