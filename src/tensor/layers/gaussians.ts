import * as tf from '@tensorflow/tfjs-core';
import type { Noise } from '../noise.js';
import type { Parameters } from '../parameters.js';
import { dense } from './dense.js';

/** Independent normal variables, a row for each input. */
export interface Gaussian {
  mean: tf.Tensor;
  logVariance: tf.Tensor;
}

/** The log variance starts at `start`, and is kept within 8 of it. */
export function gaussianLayer(
  parameters: Parameters,
  inputs: number,
  outputs: number,
  start = 0,
): (input: tf.Tensor) => Gaussian {
  const [ofMean, ofVariance] = [1, 0.1].map((gain) => dense(parameters, inputs, outputs, gain));
  return (input) => ({
    mean: ofMean(input),
    logVariance: tf.add(start, tf.mul(8, tf.tanh(tf.mul(ofVariance(input), 1 / 8)))),
  });
}

/** A draw in training, and otherwise the mean. */
export function drawFrom({ mean, logVariance }: Gaussian, noise: Noise): tf.Tensor {
  return noise.isTraining ? tf.add(mean, tf.mul(tf.exp(tf.mul(0.5, logVariance)), noise.normal(mean.shape))) : mean;
}

/** The mean over rows of KL(q ‖ p). With no `p`, that is the standard normal. */
export function divergence(q: Gaussian, p?: Gaussian): tf.Tensor {
  const logRatio = p ? tf.sub(q.logVariance, p.logVariance) : q.logVariance;
  const distance = p ? tf.div(tf.squaredDifference(q.mean, p.mean), tf.exp(p.logVariance)) : tf.square(q.mean);
  return tf.mul(0.5, tf.mean(tf.sum(tf.sub(tf.add(tf.exp(logRatio), distance), tf.add(logRatio, 1)), 1)));
}

/** The mean over rows of the negative log density, without its constant. */
export function surprisal({ mean, logVariance }: Gaussian, value: tf.Tensor): tf.Tensor {
  return tf.mul(
    0.5,
    tf.mean(tf.sum(tf.add(logVariance, tf.div(tf.squaredDifference(value, mean), tf.exp(logVariance))), 1)),
  );
}
