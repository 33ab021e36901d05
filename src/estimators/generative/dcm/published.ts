// A continuous column as Shimizu (2023) models it: one network that predicts the noise, with the settings of section IV-B.
import * as tf from '@tensorflow/tfjs-core';
import type { TrainingCurve } from '../../../tasks/progress.js';
import type { Tensors } from '../../../tensor/compiled-step.js';
import { rowsIn, type HostArrays } from '../../../tensor/host-array.js';
import { perceptron } from '../../../tensor/layers/dense.js';
import { silu } from '../../../tensor/layers/functions.js';
import type { Noise } from '../../../tensor/noise.js';
import type { Parameters } from '../../../tensor/parameters.js';
import type { Session } from '../../../tensor/session.js';
import { train } from '../../../tensor/train.js';
import { hidden } from '../../networks/parts.js';
import type { Shape } from './networks.js';

const times = 100;
const [batch, rate] = [64, 1e-4];

/** α at each time from 0 to T. */
export const alphas = Array.from({ length: times }, (_, i) => 1e-4 + ((0.1 - 1e-4) * i) / (times - 1)).reduce(
  (all, beta) => [...all, all[all.length - 1] * (1 - beta)],
  [1],
);

/** ε_θ. Its time runs from 0 to 1. */
export type NoisePredictor = (noisy: tf.Tensor, causes: tf.Tensor, time: tf.Tensor) => tf.Tensor;

export function noisePredictor(parameters: Parameters, { inputs, layers, units }: Shape): NoisePredictor {
  const network = perceptron(parameters, [inputs + 2, Math.ceil(units / 2), ...hidden(layers - 1, units), 1], silu);
  return (noisy, causes, time) => network(tf.concat([noisy, causes, time], 1));
}

/** The loss of Algorithms 2 and 4, at a whole `time` from 1 to T for each row. */
export function noiseLoss(
  predict: NoisePredictor,
  { causes, target, time, draw }: Tensors<'causes' | 'target' | 'time' | 'draw'>,
): tf.Tensor {
  const alpha = tf.gather(tf.tensor1d(alphas), tf.cast(time, 'int32'));
  const noisy = tf.add(tf.mul(tf.sqrt(alpha), target), tf.mul(tf.sqrt(tf.sub(1, alpha)), draw));
  return tf.mean(tf.squaredDifference(predict(noisy, causes, tf.div(time, times)), draw));
}

/** Algorithm 1, from noise to a value, or its inverse (Chao et al., 2023). */
export function ddim(
  predict: NoisePredictor,
  start: tf.Tensor,
  causes: tf.Tensor,
  direction: 'decode' | 'encode',
): tf.Tensor {
  let value = start;
  for (let step = 0; step < times; step++) {
    const [from, to] = direction === 'decode' ? [times - step, times - step - 1] : [step, step + 1];
    const growth = Math.sqrt(alphas[to] / alphas[from]);
    const noise = predict(value, causes, tf.fill(start.shape, Math.max(from, 1) / times));
    value = tf.sub(
      tf.mul(growth, value),
      tf.mul(growth * Math.sqrt(1 - alphas[from]) - Math.sqrt(1 - alphas[to]), noise),
    );
  }
  return value;
}

export function learnNoise(
  session: Session,
  parameters: Parameters,
  shape: Shape,
  data: HostArrays<'causes' | 'target'>,
  epochsOf: (stepsPerEpoch: number) => number,
): Promise<TrainingCurve> {
  const predict = noisePredictor(parameters, shape);
  const adam = session.adam(parameters.variables);
  return train<'causes' | 'target', never>(session, {
    data,
    parameters,
    batch,
    epochs: epochsOf(Math.ceil(rowsIn(data) / batch)),
    schedules: {},
    update: (own: Tensors<'causes' | 'target'>, noise: Noise) => {
      const { shape: size } = own.target;
      const drawn = { time: tf.add(1, tf.floor(tf.mul(times, noise.uniform(size)))), draw: noise.normal(size) };
      return { loss: adam.minimise(() => noiseLoss(predict, { ...own, ...drawn }), rate) };
    },
  });
}
