// Images are [batch, height, width, channels].
import * as tf from '@tensorflow/tfjs-core';
import type { Parameters } from '../parameters.js';
import type { Layer } from './dense.js';

/** A square convolution, padded so that only its stride changes the image's size. */
export function convolution(
  parameters: Parameters,
  inputs: number,
  outputs: number,
  { size = 3, stride = 1, gain = 1 } = {},
): Layer {
  const filter = parameters.weights('filter', [size, size, inputs, outputs], size * size * inputs, gain) as tf.Tensor4D;
  const bias = parameters.variable('bias', [outputs]);
  return (images) => tf.add(tf.conv2d(images as tf.Tensor4D, filter, stride, 'same'), bias);
}

/** Doubles the sides: each quarter of the channels becomes one pixel of a square. */
export function unfoldPixels(images: tf.Tensor): tf.Tensor {
  const [batch, height, width, channels] = images.shape;
  const lines = tf.transpose(tf.reshape(images, [batch * height, width, 2, channels / 2]), [0, 2, 1, 3]);
  return tf.reshape(lines, [batch, 2 * height, 2 * width, channels / 4]);
}

/** Group normalisation (Wu and He, 2018) of [batch, …, channels]. */
export function groupNormalisation(parameters: Parameters, channels: number, groups: number, epsilon = 1e-5): Layer {
  const scale = parameters.variable('scale', [channels], () => 1);
  const shift = parameters.variable('shift', [channels]);
  return (input) => {
    const batch = input.shape[0];
    // Averaging over positions first, and groups second, keeps the long loops on whole rows of channels.
    const groupMean = (values: tf.Tensor): tf.Tensor => {
      const ofGroups = tf.mean(tf.reshape(tf.mean(values, 1), [batch, groups, -1]), 2, true);
      return tf.reshape(tf.tile(ofGroups, [1, 1, channels / groups]), [batch, 1, channels]);
    };
    const flat = tf.reshape(input, [batch, -1, channels]);
    const centred = tf.sub(flat, groupMean(flat));
    const factor = tf.mul(tf.rsqrt(tf.add(groupMean(tf.square(centred)), epsilon)), scale);
    return tf.reshape(tf.add(tf.mul(centred, factor), shift), input.shape);
  };
}
