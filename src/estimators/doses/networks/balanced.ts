// drnet and vcnet, with the objectives of Bellot, Dhir and Prando (2022): their Eqs. 9, 39 and 40.
import * as tf from '@tensorflow/tfjs-core';
import type { OptionValues } from '../../../model/options.js';
import { Batcher } from '../../../tensor/host-array.js';
import { dense } from '../../../tensor/layers/dense.js';
import { detached, hsic, wassersteinDependence } from '../../../tensor/layers/distances.js';
import { logSoftmax } from '../../../tensor/layers/functions.js';
import type { Published } from '../../networks/recipe.js';
import type { DoseEstimator } from '../curves.js';
import { ensembleOf } from './ensemble.js';
import type { balanceOptions } from './options.js';
import { atLevels } from './response.js';
import { trainFactually, type Batch, type Method, type TrainingSetup } from './training.js';

type Head = 'drnet' | 'vcnet';
type Options = OptionValues<typeof balanceOptions>;
type Penalties = (represented: tf.Tensor, batch: Batch) => tf.Tensor[];

const gammas: Record<Options['balance'], number[]> = {
  none: [0],
  hsic: [0.1, 1, 10],
  wasserstein: [0.01, 0.1, 1],
  propensity: [0.01, 0.1, 0.5],
  targeted: [0.01, 0.1, 0.5],
};
const publishedGammas: typeof gammas = {
  none: [0],
  hsic: [0.01, 0.1, 1, 10],
  wasserstein: [0.001, 0.01, 0.1, 1],
  propensity: [0.5, 1],
  targeted: [0.5, 1],
};
const bins = 10;

/** Appendix C.2. */
const paper: Published = { activation: tf.relu, ridge: { weight: 0.005, of: 'all' }, validationFolds: 4, steps: 2000 };

const exposureOf = ({ level, dose }: Batch): tf.Tensor => tf.concat([level, tf.mul(3, dose)], 1);

/** A head gives a chance to each tenth of each treatment's doses. `targeted` adds a fluctuation ε(dose) over that density. */
function propensityPenalties(
  { network, sample, lossOf, misfit }: TrainingSetup,
  own: TrainingSetup['parameters'],
  { balance, gamma, units }: Options,
): Penalties {
  const cells = bins * sample.levels.length;
  const [logits, fluctuation] = [dense(own, units, cells), own.variable('fluctuation', [cells, 1])];
  return (represented, { level, dose, outcome }) => {
    const distances = tf.abs(tf.sub(tf.mul(dose, bins - 1), tf.tensor2d([[...Array(bins).keys()]])));
    // Linear between neighbouring cells, so that the density and ε are continuous in the dose.
    const shares = tf.reshape(tf.mul(tf.expandDims(level, 2), tf.expandDims(tf.relu(tf.sub(1, distances)), 1)), [
      -1,
      cells,
    ]);
    const probability = tf.sum(tf.mul(shares, tf.exp(logSoftmax(logits(represented)))), 1, true);
    const surprise = tf.mul(gamma, tf.neg(tf.mean(tf.log(tf.add(probability, 1e-6)))));
    if (balance === 'propensity') return [surprise];
    const corrected = tf.add(
      atLevels(network.heads, represented, level, dose),
      tf.div(tf.matMul(shares, fluctuation), tf.maximum(tf.mul(cells, detached(probability)), 0.1)),
    );
    return [surprise, tf.mul(10 / Math.sqrt(sample.rows), misfit(tf.mean(lossOf(corrected, outcome))))];
  };
}

export const balanced = (kind: Head): DoseEstimator<Options> => ensembleOf(balancedMethod(kind));

export function balancedMethod(kind: Head): Method<Options> {
  return {
    name: kind,
    paper,
    kindOf: () => kind,
    trialsOf: (options) =>
      options.gamma > 0
        ? [options]
        : (options.recipe === 'paper' ? publishedGammas : gammas)[options.balance].map((gamma) => ({
            ...options,
            gamma,
          })),
    async learn(setup, options) {
      const { session, network, data, heldOut } = setup;
      const { balance, gamma } = options;
      const own = session.parameters('propensity');
      const measure = balance === 'wasserstein' ? wassersteinDependence : hsic;
      const independence: Penalties = (represented, batch) =>
        balance === 'none' ? [] : [tf.mul(gamma, measure(represented, exposureOf(batch)))];
      const penalties =
        balance === 'propensity' || balance === 'targeted' ? propensityPenalties(setup, own, options) : independence;
      const training = await trainFactually(setup, penalties, own.variables);

      const random = session.random('dependence');
      const { dependence } = session
        .step((batch: Batch) => ({ dependence: measure(network.represent(batch.covariates), exposureOf(batch)) }))
        .run(new Batcher(data).pick(random.shuffle(heldOut.slice()).subarray(0, 500)), random);
      return { training, metrics: { dependence: dependence.values[0], ...(balance !== 'none' && { gamma }) } };
    },
  };
}
