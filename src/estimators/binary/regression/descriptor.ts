import { describeEstimator } from '../../descriptor.js';
import { anyLevels, averageEffects, rowEffects, learnerOption } from '../capabilities.js';

export const regression = describeEstimator({
  ...averageEffects,
  ...anyLevels,
  ...rowEffects,
  name: 'regression',
  title: 'Outcome regression, one model for each arm',
  citation: 'Hernán and Robins (2020), Causal Inference: What If, chapter 13',
  assumptions: [
    'In each arm the learner finds the expected outcome. For linear, it or its log odds are linear in the adjustment terms.',
  ],
  options: { learner: learnerOption },
  load: () => import('./fit.js'),
});
