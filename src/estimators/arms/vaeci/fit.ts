// Hassanpour and Greiner (2021), Eqs. 11 to 14.
import * as tf from '@tensorflow/tfjs-core';
import type { Tensors } from '../../../tensor/compiled-step.js';
import { dense } from '../../../tensor/layers/dense.js';
import { detached, discrepancy } from '../../../tensor/layers/distances.js';
import { logisticLoss } from '../../../tensor/layers/functions.js';
import { train } from '../../../tensor/train.js';
import { ensembleOf } from '../ensemble.js';
import { weightedFactualLoss, type Method, type Network } from '../network-training.js';
import { paper as ofTarnet } from '../tarnet/fit.js';
import { head, outcomesFrom } from '../two-heads.js';
import { factorTable } from './factors.js';
import { beliefNet, type Latent, type Options } from './latents.js';

/** One row's context may multiply its weight by about 5 at most. */
const mostLogRatio = Math.log(10);

/** Hassanpour and Greiner (2019). `logits` are the log ratio of the confounders' densities in the two arms. */
export function contextWeights(logits: tf.Tensor, { treated, weight }: Tensors<'treated' | 'weight'>): tf.Tensor {
  const ratio = tf.exp(tf.minimum(tf.mul(tf.sub(1, tf.mul(2, treated)), logits), mostLogRatio));
  return tf.mul(weight, tf.mul(0.5, tf.add(1, ratio)));
}

const build: Method<Options>['build'] = (parameters, inputs, options, recipe) => {
  const { architecture, latents: size, alpha, beta, gamma } = options;
  const net = beliefNet(parameters, inputs, options, recipe);
  const predictors = architecture === 'hybrid' ? ['z1', 'z5'] : ['z1'];
  const heads = [0, 1].map(() => head(parameters, predictors.length * size, options, recipe));
  const [treatmentFromZ3, logDensityRatio] = [1, 0].map((gain) => dense(parameters, size, 1, gain));
  const joined = (branch: Record<string, Latent>): tf.Tensor =>
    tf.concat(
      predictors.map((name) => branch[name].value),
      1,
    );
  const outcomes: Network['outcomes'] = (features, noise) => {
    const { covariates } = features;
    return outcomesFrom(
      heads.map((own, arm) =>
        own(joined(net.outcomeBranch(covariates, tf.fill([covariates.shape[0], 1], arm), noise))),
      ),
      features,
    );
  };

  return {
    outcomes,
    report: async (session, { covariates }) =>
      covariates.names.length > 0 ? { factors: await factorTable(session, net, covariates) } : {},
    learn(setup) {
      const { session, data, planFor } = setup;
      const optimiser = session.adam(parameters.variables, recipe.adam);
      return train(session, {
        ...planFor(outcomes),
        data,
        parameters,
        update: (batch, noise) => ({
          loss: optimiser.minimise(() => {
            const { covariates, treated, outcome } = batch;
            const branch = net.outcomeBranch(covariates, treated, noise);
            const { latents, reconstruction, divergence } = net.explain(branch, covariates, treated, outcome, noise);
            const classifying = (logits: tf.Tensor): tf.Tensor =>
              tf.mean(tf.mul(batch.weight, logisticLoss(logits, treated)));
            const generative = [
              reconstruction,
              tf.mul(beta, divergence),
              ...(architecture === 'series' ? [] : [classifying(treatmentFromZ3(latents.z3.value))]),
            ];
            const penalties = [
              tf.mul(alpha, discrepancy(branch.z1.value, treated)),
              tf.mul(gamma, tf.addN(generative)),
              ...net.penalties(batch.penalty),
            ];

            let { weight } = batch;
            if (options.weights === 'context') {
              const logits = logDensityRatio(detached(branch[predictors[predictors.length - 1]].value));
              penalties.push(classifying(logits));
              weight = contextWeights(detached(logits), batch);
            }
            const input = joined(branch);
            const both = outcomesFrom(
              heads.map((own) => own(input)),
              batch,
            );
            return [weightedFactualLoss(setup, both, { treated, outcome, weight }), ...penalties];
          }, batch.rate),
        }),
      });
    },
  };
};

export const method: Method<Options> = {
  name: 'vaeci',
  // Appendix A.4. It trains CFR alike, whose settings fill its gaps.
  paper: { ...ofTarnet, ridge: { weight: 1e-4, of: 'all' }, steps: 10_000 },
  build,
};

export const { fit, predict } = ensembleOf(method);
