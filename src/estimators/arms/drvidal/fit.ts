// The paper's Algorithm 2: heads for the two outcomes, the propensity and a regressor.
import * as tf from '@tensorflow/tfjs-core';
import { perceptron } from '../../../tensor/layers/dense.js';
import { detached } from '../../../tensor/layers/distances.js';
import { logisticLoss } from '../../../tensor/layers/functions.js';
import { train } from '../../../tensor/train.js';
import type { Scheduled } from '../../ensembles.js';
import { weightDecay } from '../../network-parts.js';
import { ensembleOf } from '../ensemble.js';
import { factualOf, onBaseline, type Architecture, type Batch } from '../network-training.js';
import { twoHeads } from '../two-heads.js';
import { generateCounterfactuals, type Options } from './counterfactuals.js';

/** The doubly robust terms divide by a probability, which is kept at or above this. */
const leastProbability = 0.1;

export const architecture: Architecture<Options> = (parameters, inputs, options) => {
  const main = twoHeads(parameters, inputs, options);
  return {
    outcomes: main.outcomes,
    async learn(setup) {
      const { session, data, planFor, lossOf, misfit } = setup;
      const counterfactual = await session.phase(0, 0.5, () => generateCounterfactuals(setup, inputs, options));
      const auxiliary = session.parameters('auxiliary');
      const regressor = twoHeads(auxiliary, inputs, options);
      const propensity = perceptron(auxiliary, [options.units, Math.ceil(options.units / 2), 1], tf.elu);
      const optimiser = session.adam([...parameters.variables, ...auxiliary.variables], { weightDecay });
      return session.phase(0.5, 1, () =>
        train<keyof Batch | 'counterfactual', Scheduled>(session, {
          ...planFor(main.outcomes),
          data: { ...data, counterfactual },
          parameters,
          update: (batch) => ({
            loss: optimiser.minimise(() => {
              const { treated, outcome, weight } = batch;
              const misfitOf = (both: tf.Tensor[]): tf.Tensor =>
                misfit(
                  tf.mul(
                    0.5,
                    tf.mean(
                      tf.add(
                        tf.mul(weight, lossOf(factualOf(both, treated), outcome)),
                        lossOf(factualOf(both.toReversed(), treated), batch.counterfactual),
                      ),
                    ),
                  ),
                );
              const represented = main.represent(batch.covariates);
              const both = onBaseline(main.heads(represented), batch);
              const losses = [misfitOf(both), main.sparsity(batch.sparsity)];
              if (!options.doubly_robust) return losses;

              const logits = propensity(detached(represented));
              const probabilities = [tf.neg(logits), logits].map((own) =>
                tf.maximum(tf.sigmoid(detached(own)), leastProbability),
              );
              const corrected = regressor
                .outcomes(batch)
                .map((mu, arm) => tf.add(mu, tf.div(tf.sub(both[arm], mu), probabilities[arm])));
              return [
                ...losses,
                tf.mean(logisticLoss(logits, treated)),
                tf.mul(options.beta, misfitOf(corrected)),
                regressor.sparsity(batch.sparsity),
              ];
            }, batch.rate),
          }),
        }),
      );
    },
  };
};

export const { fit, predict } = ensembleOf('drvidal', architecture);
