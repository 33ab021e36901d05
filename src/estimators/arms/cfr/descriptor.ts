import { describeEstimator } from '../../descriptor.js';
import { pairedBatchLimit } from '../../networks/options.js';
import { networkEffects } from '../capabilities.js';
import { cfrOptions } from './options.js';

export const cfr = describeEstimator({
  ...networkEffects,
  name: 'cfr',
  title: 'Counterfactual regression: tarnet with a representation that is balanced between the arms',
  citation: 'Shalit, Johansson and Sontag (2017)',
  limit: pairedBatchLimit,
  options: cfrOptions,
  kind: 'arms',
  load: () => import('./fit.js'),
});
