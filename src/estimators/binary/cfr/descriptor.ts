import { describeEstimator } from '../../descriptor.js';
import { pairedBatchLimit, trainingOptions } from '../../network-options.js';
import { networkEffects } from '../capabilities.js';

export const cfrOptions = {
  balance: {
    type: 'choice',
    choices: ['wasserstein', 'mmd'],
    default: 'wasserstein',
    summary: "The distance between the arms' representations.",
  },
  alpha: { type: 'number', min: 0, max: 1000, default: 0.03, summary: 'The weight of that distance.' },
  ...trainingOptions,
} as const;

export const cfr = describeEstimator({
  ...networkEffects,
  name: 'cfr',
  title: 'Counterfactual regression: tarnet with a representation that is balanced between the arms',
  citation: 'Shalit, Johansson and Sontag (2017)',
  limit: pairedBatchLimit,
  options: cfrOptions,
  load: () => import('./fit.js'),
});
