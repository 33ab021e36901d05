// Shalit, Johansson and Sontag (2017), Eq. 3 and section 5.
import * as tf from '@tensorflow/tfjs-core';
import type { Parameters } from '../../../tensor/parameters.js';
import { train } from '../../../tensor/train.js';
import type { TrainingOptions } from '../../networks/options.js';
import type { Published, Recipe } from '../../networks/recipe.js';
import { ensembleOf } from '../ensemble.js';
import { weightedFactualLoss, type Method, type Network } from '../network-training.js';
import { twoHeads } from '../two-heads.js';

/** Where the paper gives no figure, it is that of its authors' settings for IHDP. */
export const paper: Published = {
  activation: tf.elu,
  gain: 0.1,
  // On the unit sphere, a representation cannot look balanced by shrinking.
  normalise: (represented) => tf.mul(represented, tf.rsqrt(tf.add(tf.sum(tf.square(represented), 1, true), 1e-10))),
  ridge: { weight: 1e-4, of: 'heads' },
  validationFolds: 3,
  steps: 3000,
  decay: 0.97,
};

/** `imbalance` is a penalty on the representations of a batch, given their arms. */
export function twoHeadedNetwork(
  parameters: Parameters,
  inputs: number,
  options: TrainingOptions,
  recipe: Recipe,
  imbalance?: (represented: tf.Tensor, treated: tf.Tensor) => tf.Tensor,
): Network {
  const { represent, heads, outcomes, penalties } = twoHeads(parameters, inputs, options, recipe);
  return {
    outcomes,
    learn(setup) {
      const { session, data, planFor } = setup;
      const optimiser = session.adam(parameters.variables, recipe.adam);
      return train(session, {
        ...planFor(outcomes),
        data,
        parameters,
        update: (batch) => ({
          loss: optimiser.minimise(() => {
            const represented = represent(batch.covariates);
            return [
              weightedFactualLoss(setup, heads(represented, batch), batch),
              ...penalties(batch.penalty),
              ...(imbalance ? [imbalance(represented, batch.treated)] : []),
            ];
          }, batch.rate),
        }),
      });
    },
  };
}

export const method: Method<TrainingOptions> = { name: 'tarnet', paper, build: twoHeadedNetwork };

export const { fit, predict } = ensembleOf(method);
