// The parts that networks for arms and for doses share.
import * as tf from '@tensorflow/tfjs-core';
import { perceptron, type Layer } from '../tensor/layers/dense.js';
import type { Parameters } from '../tensor/parameters.js';
import type { TrainingOptions } from './network-options.js';

export type Size = Pick<TrainingOptions, 'layers' | 'units'>;

/** Small starting weights leave the baseline as the first prediction. */
export const gain = 0.7;
export const weightDecay = 0.1;

export const hidden = (layers: number, width: number): number[] => Array<number>(layers).fill(width);

export interface Representation {
  represent: Layer;
  /** A group lasso on the first layer (Feng and Simon, 2017), which lets the network ignore covariates that do not matter. */
  sparsity: (weight: tf.Tensor) => tf.Tensor;
}

export function representation(parameters: Parameters, inputs: number, { layers, units }: Size): Representation {
  const own = parameters.part('representation');
  const network = perceptron(own, [inputs, ...hidden(layers, units)], tf.elu, gain);
  return {
    represent: (input) => tf.elu(network(input)),
    sparsity: (weight) => tf.mul(weight, tf.sum(tf.sqrt(tf.add(tf.sum(tf.square(own.variables[0]), 1), 1e-8)))),
  };
}

/** A hyperbolic sine: straight near zero, yet able to follow a skewed outcome's tail, up to 27 standard deviations. */
export function withTails(output: tf.Tensor): tf.Tensor {
  const growth = tf.exp(tf.minimum(tf.maximum(output, -4), 4));
  return tf.mul(0.5, tf.sub(growth, tf.div(1, growth)));
}
