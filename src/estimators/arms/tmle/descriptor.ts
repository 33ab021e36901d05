import { describeEstimator } from '../../descriptor.js';
import { aipwOptions } from '../aipw/options.js';
import { anyLevels, averageEffects, unlessTrimming } from '../capabilities.js';

export const tmle = describeEstimator({
  ...averageEffects,
  ...anyLevels,
  estimands: ['ate', 'att', 'atc', 'policy'],
  name: 'tmle',
  title: 'Targeted maximum likelihood, cross-fitted',
  citation: 'van der Laan and Rubin (2006); Zheng and van der Laan (2011)',
  assumptions: [
    'The outcome models or the propensity score model are right.',
    'The standard error is exact only when both are.',
  ],
  absorbs: unlessTrimming,
  options: aipwOptions,
  kind: 'arms',
  load: () => import('./fit.js'),
});
