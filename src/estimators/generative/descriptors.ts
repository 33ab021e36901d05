import { describeEstimator } from '../descriptor.js';
import { diffusionOptions } from './dcm/options.js';
import { imageOptions } from './diffscm/options.js';

const common = {
  estimands: ['ate', 'curve', 'distribution', 'counterfactual'],
  treatments: ['binary', 'levels', 'dose', 'causes'],
  outcomes: ['continuous', 'binary'],
  adjusts: true,
  assumptions: [
    'Each network learns the distribution of its variable, also at values of the causes that few rows have.',
    'For counterfactuals, each row keeps its rank among rows with the same causes.',
  ],
  options: diffusionOptions,
} as const;

export const dcm = describeEstimator({
  ...common,
  name: 'dcm',
  title: 'A diffusion model for each variable, given its parents',
  citation: 'Chao, Blöbaum and Kasiviswanathan (2023)',
  strategies: ['backdoor', 'general'],
  follows: 'parents',
  kind: 'interventions',
  load: async () => (await import('./dcm/fit.js')).following('byParents'),
});

export const bdcm = describeEstimator({
  ...common,
  name: 'bdcm',
  title: 'A diffusion model for each variable, given a backdoor set',
  citation: 'Shimizu (2023)',
  strategies: ['backdoor'],
  follows: 'backdoors',
  kind: 'interventions',
  load: async () => (await import('./dcm/fit.js')).following('byBackdoors'),
});

export const diffscm = describeEstimator({
  name: 'diffscm',
  title: 'Counterfactual images, by diffusion that a classifier guides',
  citation: 'Sanchez and Tsaftaris (2022)',
  estimands: ['counterfactual', 'distribution'],
  treatments: ['binary', 'levels'],
  outcomes: ['image'],
  strategies: ['backdoor'],
  adjusts: true,
  assumptions: [
    'The networks learn what images look like at each level of the treatment and value of the adjustment set.',
    'For counterfactuals, all else about an image is held in its diffusion noise.',
  ],
  options: imageOptions,
  kind: 'images',
  load: () => import('./diffscm/fit.js'),
});
