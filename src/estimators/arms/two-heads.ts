import * as tf from '@tensorflow/tfjs-core';
import { perceptron, type Layer } from '../../tensor/layers/dense.js';
import type { Parameters } from '../../tensor/parameters.js';
import { hidden, representation, type Representation, type Size } from '../networks/parts.js';
import type { Recipe } from '../networks/recipe.js';
import type { Features } from './network-training.js';

export function head(parameters: Parameters, inputs: number, { layers, units }: Size, recipe: Recipe): Layer {
  const network = perceptron(
    parameters,
    [inputs, ...hidden(layers, Math.ceil(units / 2)), 1],
    recipe.activation,
    recipe.gain,
  );
  return (input) => recipe.output(network(input));
}

/** Both potential outcomes, from the two heads' outputs and the recipe's start. */
export function outcomesFrom(outputs: tf.Tensor[], { start }: Features): tf.Tensor[] {
  return tf.split(start, 2, 1).map((own, arm) => tf.add(own, outputs[arm]));
}

export interface TwoHeads extends Representation {
  heads: (represented: tf.Tensor, features: Features) => tf.Tensor[];
  outcomes: (features: Features) => tf.Tensor[];
}

export function twoHeads(parameters: Parameters, inputs: number, size: Size, recipe: Recipe): TwoHeads {
  const shared = representation(parameters, inputs, size, recipe);
  const layers = [0, 1].map(() => head(parameters, size.units, size, recipe));
  const heads: TwoHeads['heads'] = (represented, features) =>
    outcomesFrom(
      layers.map((own) => own(represented)),
      features,
    );
  return { ...shared, heads, outcomes: (features) => heads(shared.represent(features.covariates), features) };
}
