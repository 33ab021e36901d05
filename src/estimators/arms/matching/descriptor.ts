import { describeEstimator } from '../../descriptor.js';
import { averageEffects } from '../capabilities.js';
import { matchingOptions } from './options.js';

export const matching = describeEstimator({
  ...averageEffects,
  estimands: ['ate', 'att', 'atc'],
  name: 'matching',
  title: 'Nearest-neighbour matching',
  citation: 'Abadie and Imbens (2006, 2011); Rosenbaum and Rubin (1985)',
  assumptions: ['Matched rows are close enough that what still differs between them does not matter.'],
  matchesOnTerms: true,
  limit:
    'With mahalanobis, rows matched × rows of the other arm × columns may be 2 × 10¹². With replacement and few columns, far more rows are allowed.',
  options: matchingOptions,
  kind: 'arms',
  load: () => import('./fit.js'),
});
