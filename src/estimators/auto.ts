import { anyLevels, averageEffects, rowEffects } from './binary/capabilities.js';
import { describeEstimator } from './descriptor.js';

export const auto = describeEstimator({
  ...averageEffects,
  name: 'auto',
  title: 'A sound default for the data at hand',
  citation: 'See the estimator that it chooses',
  estimands: [...rowEffects.estimands, 'curve', 'trajectory'],
  treatments: [...anyLevels.treatments, 'dose', 'doses'],
  assumptions: ['Those of the estimator that it chooses, which the result names.'],
  options: {},
  load: () => import('./binary/auto/fit.js'),
  loadForDoses: () => import('./dose/auto/fit.js'),
  loadOverTime: () => import('./time/auto.js'),
});
