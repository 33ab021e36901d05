import { anyLevels, averageEffects, rowEffects } from './arms/capabilities.js';
import { describeEstimator } from './descriptor.js';

export const auto = describeEstimator({
  ...averageEffects,
  ...anyLevels,
  name: 'auto',
  title: 'A sound default: mostly a doubly robust stack of learners',
  citation: 'van der Laan, Polley and Hubbard (2007); Chernozhukov et al. (2018)',
  estimands: [...rowEffects.estimands, 'curve', 'trajectory'],
  treatments: [...anyLevels.treatments, 'dose', 'doses'],
  assumptions: [
    'Those of any estimator that it chooses; for a dose, that its model of the outcome or of the dose is right.',
  ],
  absorbs: () => true,
  options: {},
  load: () => import('./arms/auto/fit.js'),
  loadForDoses: () => import('./doses/auto/fit.js'),
  loadOverTime: () => import('./time/auto.js'),
});
