// The parts from which networks for two arms are made.
import * as tf from '@tensorflow/tfjs-core';
import { perceptron, type Layer } from '../../tensor/layers/dense.js';
import type { Parameters } from '../../tensor/parameters.js';
import type { TrainingOptions } from '../network-options.js';
import { onBaseline, type Features } from './networks.js';

type Size = Pick<TrainingOptions, 'layers' | 'units'>;

/** Small starting weights leave the baseline as the first prediction. */
const gain = 0.7;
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

/** Its output is a hyperbolic sine: straight near zero, yet able to follow a skewed outcome's tail, up to 27 standard deviations. */
export function head(parameters: Parameters, inputs: number, { layers, units }: Size): Layer {
  const network = perceptron(parameters, [inputs, ...hidden(layers, Math.ceil(units / 2)), 1], tf.elu, gain);
  return (input) => {
    const growth = tf.exp(tf.minimum(tf.maximum(network(input), -4), 4));
    return tf.mul(0.5, tf.sub(growth, tf.div(1, growth)));
  };
}

export interface TwoHeads extends Representation {
  heads: (represented: tf.Tensor) => tf.Tensor[];
  outcomes: (features: Features) => tf.Tensor[];
}

export function twoHeads(parameters: Parameters, inputs: number, size: Size): TwoHeads {
  const shared = representation(parameters, inputs, size);
  const layers = [0, 1].map(() => head(parameters, size.units, size));
  const heads = (represented: tf.Tensor): tf.Tensor[] => layers.map((own) => own(represented));
  return {
    ...shared,
    heads,
    outcomes: (features) => onBaseline(heads(shared.represent(features.covariates)), features),
  };
}
