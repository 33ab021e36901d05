// The paper's Algorithm 2: heads for the two outcomes, the propensity score and a regressor.
import * as tf from '@tensorflow/tfjs-core';
import { perceptron, type Layer } from '../../../tensor/layers/dense.js';
import { detached } from '../../../tensor/layers/distances.js';
import { logisticLoss } from '../../../tensor/layers/functions.js';
import type { Parameters } from '../../../tensor/parameters.js';
import { train } from '../../../tensor/train.js';
import { hidden, type Representation } from '../../networks/parts.js';
import type { Recipe, Scheduled } from '../../networks/recipe.js';
import { ensembleOf } from '../ensemble.js';
import type { Batch, Features, Method } from '../network-training.js';
import { twoHeads } from '../two-heads.js';
import { generateCounterfactuals, type Options } from './counterfactuals.js';
import { doublyRobustOutcomes, pairLoss } from './losses.js';

/** The two heads that only training uses. */
interface Auxiliaries {
  regressed: (features: Features) => tf.Tensor[];
  /** The log odds of treatment, and what the doubly robust outcomes take of them. */
  logitsOf: (covariates: tf.Tensor, represented: tf.Tensor) => tf.Tensor;
  held: Layer;
  leastProbability: number;
  penalties: Representation['penalties'];
}

type AuxiliariesOf = (parameters: Parameters, inputs: number, options: Options, recipe: Recipe) => Auxiliaries;

/** Appendix A9. Each is a network of its own, which Eq. 20 trains end to end. */
const published: AuxiliariesOf = (parameters, inputs, { layers, units }, { activation }) => {
  const widths = [...hidden(layers, units), ...hidden(layers, Math.ceil(units / 2))];
  const regressor = perceptron(parameters, [inputs + 1, ...widths, 1], activation);
  return {
    regressed: ({ covariates }) =>
      [0, 1].map((arm) => regressor(tf.concat([covariates, tf.fill([covariates.shape[0], 1], arm)], 1))),
    logitsOf: perceptron(parameters, [inputs, units, units, 1], activation),
    held: (logits) => logits,
    leastProbability: 0.001,
    penalties: () => [],
  };
};

/** The propensity score learns from the treatment alone: the outcomes' loss would pull it towards whatever shrinks that loss. */
const own: AuxiliariesOf = (parameters, inputs, options, recipe) => {
  const { outcomes, penalties } = twoHeads(parameters, inputs, options, recipe);
  const propensity = perceptron(parameters, [options.units, Math.ceil(options.units / 2), 1], tf.elu);
  return {
    regressed: outcomes,
    logitsOf: (_, represented) => propensity(detached(represented)),
    held: detached,
    leastProbability: 0.1,
    penalties,
  };
};

const build: Method<Options>['build'] = (parameters, inputs, options, recipe) => {
  const main = twoHeads(parameters, inputs, options, recipe);
  return {
    outcomes: main.outcomes,
    async learn(setup) {
      const { session, data, planFor } = setup;
      const counterfactual = await session.phase(0, 0.5, () => generateCounterfactuals(setup, inputs, options, recipe));
      const auxiliary = session.parameters('auxiliary');
      const { regressed, logitsOf, held, leastProbability, penalties } = (recipe.isPublished ? published : own)(
        auxiliary,
        inputs,
        options,
        recipe,
      );
      const optimiser = session.adam([...parameters.variables, ...auxiliary.variables], recipe.adam);
      return session.phase(0.5, 1, () =>
        train<keyof Batch | 'counterfactual', Scheduled>(session, {
          ...planFor(main.outcomes),
          data: { ...data, counterfactual },
          parameters,
          update: (batch) => ({
            loss: optimiser.minimise(() => {
              const represented = main.represent(batch.covariates);
              const both = main.heads(represented, batch);
              const losses = [pairLoss(setup, both, batch), ...main.penalties(batch.penalty)];
              if (!options.doubly_robust) return losses;
              const logits = logitsOf(batch.covariates, represented);
              const corrected = doublyRobustOutcomes(both, regressed(batch), held(logits), leastProbability);
              return [
                ...losses,
                // Half of Eq. 20, as the losses of pairs are.
                tf.mul(0.5, tf.mean(logisticLoss(logits, batch.treated))),
                tf.mul(options.beta, pairLoss(setup, corrected, batch)),
                ...penalties(batch.penalty),
              ];
            }, batch.rate),
          }),
        }),
      );
    },
  };
};

export const method: Method<Options> = {
  name: 'drvidal',
  paper: { activation: tf.relu, validationFolds: 3, steps: 3000, isUnweighted: true },
  build,
};

export const { fit, predict } = ensembleOf(method);
