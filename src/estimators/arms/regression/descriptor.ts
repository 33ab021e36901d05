import { describeEstimator } from '../../descriptor.js';
import { anyLevels, averageEffects, rowEffects } from '../capabilities.js';
import { regressionOptions } from './options.js';

export const regression = describeEstimator({
  ...averageEffects,
  ...anyLevels,
  ...rowEffects,
  name: 'regression',
  title: 'Outcome regression, standardised',
  citation: 'Hernán and Robins (2020), Causal Inference: What If, chapter 13',
  assumptions: [
    'In each arm the learner finds the expected outcome. For linear, it or its log odds are linear in the adjustment terms.',
  ],
  absorbs: ({ learner }) => learner === 'linear',
  options: regressionOptions,
  kind: 'arms',
  load: () => import('./fit.js'),
});
