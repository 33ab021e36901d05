import { describeEstimator } from '../../descriptor.js';
import { pairedBatchLimit } from '../../networks/options.js';
import { networkEffects } from '../capabilities.js';
import { vaeciOptions } from './options.js';

export const vaeci = describeEstimator({
  ...networkEffects,
  name: 'vaeci',
  title: 'Variational auto-encoders that separate the causes of treatment from those of the outcome',
  citation: 'Hassanpour and Greiner (2021)',
  limit: pairedBatchLimit,
  options: vaeciOptions,
  kind: 'arms',
  load: () => import('./fit.js'),
});
