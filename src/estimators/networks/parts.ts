// The parts that networks for arms and for doses share.
import type * as tf from '@tensorflow/tfjs-core';
import { perceptron, type Layer } from '../../tensor/layers/dense.js';
import type { Parameters } from '../../tensor/parameters.js';
import type { TrainingOptions } from './options.js';
import type { Recipe } from './recipe.js';

export type Size = Pick<TrainingOptions, 'layers' | 'units'>;

export const hidden = (layers: number, width: number): number[] => Array<number>(layers).fill(width);

export interface Representation {
  represent: Layer;
  /** The recipe's penalties on it, and on whatever else its parameters hold. */
  penalties: (weight: tf.Tensor) => tf.Tensor[];
}

export function representation(
  parameters: Parameters,
  inputs: number,
  { layers, units }: Size,
  recipe: Recipe,
): Representation {
  const own = parameters.part('representation');
  const network = perceptron(own, [inputs, ...hidden(layers, units)], recipe.activation, recipe.gain);
  return {
    represent: (input) => recipe.normalise(recipe.activation(network(input))),
    penalties: (weight) =>
      recipe.penalties(
        {
          representation: own.variables,
          heads: parameters.variables.filter((variable) => !own.variables.includes(variable)),
        },
        weight,
      ),
  };
}
