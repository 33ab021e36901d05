import { describeEstimator } from '../../descriptor.js';
import { anyLevels, averageEffects } from '../capabilities.js';
import { gEstimationOptions } from './options.js';

export const gEstimation = describeEstimator({
  ...anyLevels,
  ...averageEffects,
  name: 'g_estimation',
  title: 'G-estimation of the partially linear model',
  citation: 'Robins, Mark and Newey (1992); Robinson (1988); Chernozhukov et al. (2018)',
  assumptions: [
    'The effect is the same in all rows, but for its products with the terms that are written so.',
    'The propensity score model or the outcome model is right.',
  ],
  options: gEstimationOptions,
  kind: 'arms',
  load: () => import('./fit.js'),
});
