import { describeEstimator } from '../../descriptor.js';
import { anyLevels, averageEffects, rowEffects } from '../capabilities.js';

export const auto = describeEstimator({
  ...averageEffects,
  ...anyLevels,
  ...rowEffects,
  name: 'auto',
  title: 'A sound default for the data at hand',
  citation: 'See the estimator that it chooses',
  assumptions: ['Those of the estimator that it chooses, which the result names.'],
  options: {},
  load: () => import('./fit.js'),
});
