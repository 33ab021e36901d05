import * as tf from '@tensorflow/tfjs-core';
import type { Parameters } from '../parameters.js';

export type Layer = (input: tf.Tensor) => tf.Tensor;

/** An affine map of the last axis. A `gain` of 0 starts it at zero. */
export function dense(parameters: Parameters, inputs: number, outputs: number, gain = 1): Layer {
  const kernel = parameters.weights('kernel', [inputs, outputs], inputs, gain);
  const bias = parameters.variable('bias', [outputs]);
  return (input) => {
    if (input.rank === 2) return tf.add(tf.matMul(input, kernel), bias);
    return tf.reshape(tf.add(tf.matMul(tf.reshape(input, [-1, inputs]), kernel), bias), input.shape.with(-1, outputs));
  };
}

/** Dense layers of the given widths, the input's first, with the activation between them and not after the last. */
export function perceptron(parameters: Parameters, widths: number[], activation: Layer, gain = 1): Layer {
  const layers = widths.slice(1).map((outputs, i) => dense(parameters, widths[i], outputs, gain));
  return (input) => layers.reduce((hidden, layer, i) => layer(i === 0 ? hidden : activation(hidden)), input);
}

export interface Shrunk {
  apply: Layer;
  /** The sum of the squares of the weights that bend it. */
  roughness: () => tf.Tensor;
}

/** An affine map, plus a perceptron that starts at zero. A penalty on its roughness leaves the affine map free. */
export function bentLine(parameters: Parameters, widths: number[], activation: Layer, lineGain = 0): Shrunk {
  const [inputs, outputs] = [widths[0], widths[widths.length - 1]];
  const line = dense(parameters, inputs, outputs, lineGain);
  const own = parameters.part('bend');
  const hidden = perceptron(own, widths.slice(0, -1), activation);
  const last = dense(own, widths[widths.length - 2], outputs, 0);
  return {
    apply: (input) => tf.add(line(input), last(activation(hidden(input)))),
    roughness: () => tf.addN(own.variables.filter(({ rank }) => rank > 1).map((weights) => tf.sum(tf.square(weights)))),
  };
}

/** A learned vector for each level. The input holds whole numbers from 0, and gains an axis. */
export function embedding(parameters: Parameters, levels: number, width: number): Layer {
  const table = parameters.weights('embedding', [levels, width], 1);
  return (indices) => tf.gather(table, tf.cast(indices, 'int32'));
}

/**
 * Feature-wise linear modulation (Perez et al., 2018): a condition scales and shifts each feature. It starts as
 * the identity. A condition of [batch, width] serves every position of a sequence or an image.
 */
export function film(
  parameters: Parameters,
  conditions: number,
  features: number,
): (input: tf.Tensor, condition: tf.Tensor) => tf.Tensor {
  const [scale, shift] = [0, 1].map(() => dense(parameters, conditions, features, 0));
  return (input, condition) => {
    const aligned = tf.reshape(
      condition,
      condition.shape.toSpliced(-1, 0, ...Array<number>(input.rank - condition.rank).fill(1)),
    );
    return tf.add(tf.mul(input, tf.add(scale(aligned), 1)), shift(aligned));
  };
}
