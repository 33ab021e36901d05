import { describeEstimator } from '../../descriptor.js';
import { averageEffects, learnerOption } from '../capabilities.js';

export const regression = describeEstimator({
  ...averageEffects,
  name: 'regression',
  title: 'Outcome regression, one model for each arm',
  citation: 'Hernán and Robins (2020), Causal Inference: What If, chapter 13',
  assumptions: ['In each arm the outcome, or its log odds, is linear in the adjustment terms.'],
  options: { learner: learnerOption },
  load: () => import('./fit.js'),
});
