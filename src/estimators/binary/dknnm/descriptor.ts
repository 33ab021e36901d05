import { describeEstimator } from '../../descriptor.js';
import { averageEffects } from '../capabilities.js';

export const dknnmOptions = {
  alpha: {
    type: 'number',
    min: 0,
    max: 1,
    default: 0,
    summary: 'The weight of sparsity; 0 chooses it by cross-validation.',
  },
  beta: {
    type: 'number',
    min: 0,
    max: 1,
    default: 0,
    summary: 'The weight of locality; 0 chooses it by cross-validation.',
  },
  k: {
    type: 'integer',
    min: 0,
    max: 1000,
    default: 0,
    summary: "One number of neighbours for all rows, as in the paper's ablation; 0 learns one for each.",
  },
} as const;

export const dknnm = describeEstimator({
  ...averageEffects,
  estimands: ['ate', 'att', 'atc', 'cate'],
  name: 'dknnm',
  title: 'Matching on two scores, with a learned number of neighbours for each row',
  citation: 'Zhang et al. (2025)',
  assumptions: [
    'The log odds of treatment, or the untreated outcome, are linear in the adjustment terms.',
    'For the error, the two scores are known, and the outcome has one variance.',
  ],
  limit:
    'Without a fixed k, rows matched × all rows × columns may be 2 × 10¹². With few columns far more rows are allowed.',
  options: dknnmOptions,
  load: () => import('./fit.js'),
});
