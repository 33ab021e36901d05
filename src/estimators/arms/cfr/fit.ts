import * as tf from '@tensorflow/tfjs-core';
import type { OptionValues } from '../../../model/options.js';
import { discrepancy, linearDiscrepancy, spreadOf, wasserstein } from '../../../tensor/layers/distances.js';
import { ensembleOf } from '../ensemble.js';
import type { Method } from '../network-training.js';
import { paper, twoHeadedNetwork } from '../tarnet/fit.js';
import type { cfrOptions } from './options.js';

type Distance = (points: tf.Tensor, group: tf.Tensor) => tf.Tensor;
type Options = OptionValues<typeof cfrOptions>;

/** The paper's are in the representation's own units. The default's do not depend on its scale, which is then left free. */
export const distances: Record<Options['recipe'], Record<Options['balance'], Distance>> = {
  paper: {
    wasserstein: (points, group) => tf.mul(spreadOf(points), wasserstein(points, group)),
    mmd: linearDiscrepancy,
  },
  default: { wasserstein, mmd: discrepancy },
};

export const method: Method<Options> = {
  name: 'cfr',
  paper,
  build: (parameters, inputs, options, recipe) =>
    twoHeadedNetwork(parameters, inputs, options, recipe, (represented, treated) =>
      tf.mul(options.alpha, distances[options.recipe][options.balance](represented, treated)),
    ),
};

export const { fit, predict } = ensembleOf(method);
