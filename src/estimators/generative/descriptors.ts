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

export const imageOptions = {
  scale: {
    type: 'number',
    min: 0,
    max: 100,
    summary: "The strength of the classifier's guidance. Left out, it is chosen by CLD.",
  },
  steps: {
    type: 'integer',
    min: 4,
    max: 10_000_000,
    summary: 'Training steps of the denoiser. Left out: one for six images, from 2,000 to 10,000.',
  },
  units: { type: 'integer', min: 2, max: 256, default: 32, summary: "Channels at the U-Net's finest level." },
  rate: { type: 'number', min: 1e-6, max: 1, default: 0.003, summary: "Adam's highest learning rate." },
  passes: { type: 'integer', min: 2, max: 1000, default: 30, summary: 'DDIM steps between an image and its noise.' },
  samples: {
    type: 'integer',
    min: 2,
    max: 10_000,
    default: 64,
    summary:
      'Images made under each intervention. Twice as many choose the scale, and eight times as many are measured.',
  },
} as const;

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
  loadForImages: () => import('./diffscm/fit.js'),
});
