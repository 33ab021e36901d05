import { describeEstimator } from '../../descriptor.js';
import { anyLevels, averageEffects } from '../capabilities.js';
import { ipwOptions } from './options.js';

export const ipw = describeEstimator({
  ...averageEffects,
  ...anyLevels,
  name: 'ipw',
  title: 'Inverse probability weighting',
  citation: 'Lunceford and Davidian (2004); Li, Morgan and Zaslavsky (2018)',
  assumptions: ['The log odds of treatment are linear in the adjustment terms.'],
  options: ipwOptions,
  kind: 'arms',
  load: () => import('./fit.js'),
});
