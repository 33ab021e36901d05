import { describeEstimator } from '../../descriptor.js';
import { anyLevels, averageEffects, rowEffects, unlessTrimming } from '../capabilities.js';
import { aipwOptions } from './options.js';

export const aipw = describeEstimator({
  ...averageEffects,
  ...anyLevels,
  estimands: [...rowEffects.estimands, 'policy'],
  name: 'aipw',
  title: 'Augmented inverse probability weighting, cross-fitted',
  citation: 'Robins, Rotnitzky and Zhao (1994); Chernozhukov et al. (2018)',
  assumptions: [
    'The outcome models or the propensity score model are right.',
    'The standard error is exact only when both are.',
    'For ato, the propensity score model is right.',
  ],
  absorbs: unlessTrimming,
  options: aipwOptions,
  kind: 'arms',
  load: () => import('./fit.js'),
});
