import * as tf from '@tensorflow/tfjs-core';
import { dense } from '../../../tensor/layers/dense.js';
import { detached, discrepancy } from '../../../tensor/layers/distances.js';
import { logisticLoss } from '../../../tensor/layers/functions.js';
import { train } from '../../../tensor/train.js';
import { weightDecay } from '../../network-parts.js';
import { ensembleOf } from '../ensemble.js';
import { factualOf, onBaseline, type Architecture, type Network } from '../network-training.js';
import { head } from '../two-heads.js';
import { factorTable } from './factors.js';
import { beliefNet, type Latent, type Options } from './latents.js';

/** One row's context may multiply its weight by about 5 at most. */
const mostLogRatio = Math.log(10);

export const architecture: Architecture<Options> = (parameters, inputs, options) => {
  const { architecture, latents: size, alpha, beta, gamma } = options;
  const net = beliefNet(parameters, inputs, options);
  const predictors = architecture === 'hybrid' ? ['z1', 'z5'] : ['z1'];
  const heads = [0, 1].map(() => head(parameters, predictors.length * size, options));
  const [treatmentFromZ3, logDensityRatio] = [1, 0].map((gain) => dense(parameters, size, 1, gain));
  const joined = (branch: Record<string, Latent>): tf.Tensor =>
    tf.concat(
      predictors.map((name) => branch[name].value),
      1,
    );
  const outcomes: Network['outcomes'] = (features, noise) => {
    const { covariates } = features;
    return onBaseline(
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
    learn({ session, data, planFor, lossOf, misfit }) {
      const optimiser = session.adam(parameters.variables, { weightDecay });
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
              net.sparsity(batch.sparsity),
            ];

            let { weight } = batch;
            if (options.weights === 'context') {
              // With the arms weighted equally, these log odds are the log ratio of the confounders' densities in them.
              const logits = logDensityRatio(detached(branch[predictors[predictors.length - 1]].value));
              penalties.push(classifying(logits));
              const ratio = tf.exp(tf.minimum(tf.mul(tf.sub(1, tf.mul(2, treated)), detached(logits)), mostLogRatio));
              weight = tf.mul(weight, tf.mul(0.5, tf.add(1, ratio)));
            }
            const input = joined(branch);
            const factual = factualOf(
              onBaseline(
                heads.map((own) => own(input)),
                batch,
              ),
              treated,
            );
            return [misfit(tf.mean(tf.mul(weight, lossOf(factual, outcome)))), ...penalties];
          }, batch.rate),
        }),
      });
    },
  };
};

export const { fit, predict } = ensembleOf('vaeci', architecture);
