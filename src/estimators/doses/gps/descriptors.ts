import { describeEstimator } from '../../descriptor.js';
import { stratifiedOptions, weightedOptions } from './options.js';

const shared = {
  citation: 'Garès, Chauvet and Hajage (2022)',
  estimands: ['ate', 'curve'],
  treatments: ['dose'],
  outcomes: ['continuous', 'binary'],
  strategies: ['backdoor'],
  adjusts: true,
} as const;

export const gpsWeighted = describeEstimator({
  ...shared,
  name: 'gps_weighted',
  title: 'A curve weighted by the generalised propensity score',
  assumptions: [
    'The dose is normal, log-normal or a count, about a linear function of the adjustment terms.',
    'The curve has the chosen form.',
  ],
  options: weightedOptions,
  kind: 'doses',
  load: () => import('./weighted.js'),
});

export const gpsStratified = describeEstimator({
  ...shared,
  name: 'gps_stratified',
  title: 'A curve within strata of the generalised propensity score',
  assumptions: [
    'The dose depends on the adjustment terms through one linear function of them.',
    'In each stratum the curve has the chosen form.',
  ],
  options: stratifiedOptions,
  kind: 'doses',
  load: () => import('./stratified.js'),
});
