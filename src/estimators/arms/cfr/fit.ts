import * as tf from '@tensorflow/tfjs-core';
import type { OptionValues } from '../../../model/options.js';
import { discrepancy, wasserstein } from '../../../tensor/layers/distances.js';
import { ensembleOf } from '../ensemble.js';
import type { Architecture } from '../network-training.js';
import { twoHeadedNetwork } from '../tarnet/fit.js';
import type { cfrOptions } from './options.js';

export const architecture: Architecture<OptionValues<typeof cfrOptions>> = (parameters, inputs, options) => {
  const distance = options.balance === 'mmd' ? discrepancy : wasserstein;
  return twoHeadedNetwork(parameters, inputs, options, (represented, treated) =>
    tf.mul(options.alpha, distance(represented, treated)),
  );
};

export const { fit, predict } = ensembleOf('cfr', architecture);
