import { describeEstimator } from '../../descriptor.js';
import { anyLevels, averageEffects } from '../capabilities.js';

export const entropy = describeEstimator({
  ...averageEffects,
  ...anyLevels,
  estimands: ['ate', 'att', 'atc'],
  name: 'entropy',
  title: 'Entropy balancing',
  citation: 'Hainmueller (2012); Zhao and Percival (2017)',
  assumptions: [
    'The outcome is linear in the adjustment terms in each arm, or the logarithm of the right weights is linear in them.',
  ],
  options: {},
  kind: 'arms',
  load: () => import('./fit.js'),
});
