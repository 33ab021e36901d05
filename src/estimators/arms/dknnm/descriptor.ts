import { describeEstimator } from '../../descriptor.js';
import { averageEffects } from '../capabilities.js';
import { dknnmOptions } from './options.js';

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
    'Without a fixed k, rows matched × all rows × columns may be 2 × 10¹². With few columns far more rows are allowed. The recipe of the paper allows 20,000 rows.',
  matchesOnTerms: true,
  options: dknnmOptions,
  kind: 'arms',
  load: () => import('./fit.js'),
});
