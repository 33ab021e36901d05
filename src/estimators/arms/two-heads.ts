import * as tf from '@tensorflow/tfjs-core';
import { perceptron, type Layer } from '../../tensor/layers/dense.js';
import type { Parameters } from '../../tensor/parameters.js';
import { gain, hidden, representation, withTails, type Representation, type Size } from '../network-parts.js';
import { onBaseline, type Features } from './network-training.js';

export function head(parameters: Parameters, inputs: number, { layers, units }: Size): Layer {
  const network = perceptron(parameters, [inputs, ...hidden(layers, Math.ceil(units / 2)), 1], tf.elu, gain);
  return (input) => withTails(network(input));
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
