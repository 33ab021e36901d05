import { trainingOptions } from '../../networks/options.js';
import { withPaper } from '../../recipe.js';

export const vaeciOptions = {
  architecture: {
    type: 'choice',
    choices: ['hybrid', 'series', 'parallel'],
    default: 'hybrid',
    summary: 'How the latent variables are arranged.',
  },
  weights: {
    type: 'choice',
    choices: ['context', 'population'],
    default: 'context',
    summary: "Whether a row's weight depends on its confounders, or only on the size of its arm.",
  },
  latents: {
    type: 'integer',
    min: 1,
    max: 1024,
    default: 32,
    paper: 200,
    summary: 'The size of each latent variable.',
  },
  alpha: {
    type: 'number',
    min: 0,
    max: 1000,
    default: 0.1,
    summary: "The weight of the discrepancy between the arms' z1.",
  },
  beta: {
    type: 'number',
    min: 0,
    max: 1000,
    default: 0.01,
    summary: 'The weight of the KL divergences within the generative loss.',
  },
  gamma: { type: 'number', min: 0, max: 1000, default: 0.001, summary: 'The weight of the generative loss.' },
  ...withPaper(trainingOptions, { layers: 3, units: 200, epochs: 0, batch: 300, rate: 0.001 }),
} as const;
