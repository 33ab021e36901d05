import { describeEstimator } from '../descriptor.js';

export const diffusionOptions = {
  layers: { type: 'integer', min: 1, max: 10, default: 3, summary: 'Hidden layers of each network.' },
  units: { type: 'integer', min: 2, max: 2048, default: 64, summary: 'Their width.' },
  steps: {
    type: 'integer',
    min: 10,
    max: 1_000_000,
    default: 4000,
    summary: 'The most training steps of each network.',
  },
  members: {
    type: 'integer',
    min: 1,
    max: 5,
    default: 5,
    summary: "Networks that are averaged for a variable's place and spread. Each holds out a fifth of the rows.",
  },
  samples: {
    type: 'integer',
    min: 100,
    max: 1_000_000,
    default: 4000,
    summary: 'Outcomes drawn under each intervention.',
  },
} as const;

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
  loadForInterventions: async () => (await import('./dcm/fit.js')).following('byParents'),
});

export const bdcm = describeEstimator({
  ...common,
  name: 'bdcm',
  title: 'A diffusion model for each variable, given a backdoor set',
  citation: 'Shimizu (2023)',
  strategies: ['backdoor'],
  follows: 'backdoors',
  loadForInterventions: async () => (await import('./dcm/fit.js')).following('byBackdoors'),
});
