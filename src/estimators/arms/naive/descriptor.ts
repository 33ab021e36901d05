import { describeEstimator } from '../../descriptor.js';
import { averageEffects } from '../capabilities.js';

export const naive = describeEstimator({
  ...averageEffects,
  name: 'naive',
  title: 'Difference of means',
  citation: 'Neyman (1923)',
  adjusts: false,
  assumptions: ['Nothing confounds the treatment: the adjustment set is ignored.'],
  takesMissingOutcomes: true,
  takesWeights: true,
  absorbs: () => true,
  options: {},
  kind: 'arms',
  load: () => import('./fit.js'),
});
