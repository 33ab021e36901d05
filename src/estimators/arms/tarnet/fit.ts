import * as tf from '@tensorflow/tfjs-core';
import type { Parameters } from '../../../tensor/parameters.js';
import { train } from '../../../tensor/train.js';
import type { TrainingOptions } from '../../network-options.js';
import { weightDecay } from '../../network-parts.js';
import { ensembleOf } from '../ensemble.js';
import { factualOf, onBaseline, type Architecture, type Network } from '../network-training.js';
import { twoHeads } from '../two-heads.js';

/** `imbalance` is a penalty on the representations of a batch, given their arms. */
export function twoHeadedNetwork(
  parameters: Parameters,
  inputs: number,
  options: TrainingOptions,
  imbalance?: (represented: tf.Tensor, treated: tf.Tensor) => tf.Tensor,
): Network {
  const { represent, heads, outcomes, sparsity } = twoHeads(parameters, inputs, options);
  return {
    outcomes,
    learn({ session, data, planFor, lossOf, misfit }) {
      const optimiser = session.adam(parameters.variables, { weightDecay });
      return train(session, {
        ...planFor(outcomes),
        data,
        parameters,
        update: (batch) => ({
          loss: optimiser.minimise(() => {
            const represented = represent(batch.covariates);
            const factual = factualOf(onBaseline(heads(represented), batch), batch.treated);
            return [
              misfit(tf.mean(tf.mul(batch.weight, lossOf(factual, batch.outcome)))),
              sparsity(batch.sparsity),
              ...(imbalance ? [imbalance(represented, batch.treated)] : []),
            ];
          }, batch.rate),
        }),
      });
    },
  };
}

export const architecture: Architecture<TrainingOptions> = twoHeadedNetwork;

export const { fit, predict } = ensembleOf('tarnet', architecture);
