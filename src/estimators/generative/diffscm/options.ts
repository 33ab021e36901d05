import { recipeOption } from '../../recipe.js';

export const imageOptions = {
  recipe: recipeOption,
  scale: {
    paper: 0.7,
    type: 'number',
    min: 0,
    max: 100,
    summary: "The strength of the classifier's guidance. Left out, it is chosen on held-out images.",
  },
  steps: {
    paper: 30_000,
    type: 'integer',
    min: 4,
    max: 10_000_000,
    summary: 'Training steps of the denoiser. Left out: one for six images, from 2,000 to 10,000.',
  },
  units: {
    type: 'integer',
    min: 2,
    max: 256,
    default: 32,
    paper: 64,
    summary: "Channels at the U-Net's finest level.",
  },
  rate: { type: 'number', min: 1e-6, max: 1, default: 0.003, paper: 0.0001, summary: "Adam's highest learning rate." },
  batch: {
    type: 'integer',
    min: 1,
    max: 4096,
    default: 32,
    paper: 256,
    summary: 'Images in a training step of the denoiser.',
  },
  passes: {
    type: 'integer',
    min: 2,
    max: 1000,
    default: 30,
    paper: 1000,
    summary: 'DDIM steps between an image and its noise.',
  },
  samples: {
    type: 'integer',
    min: 2,
    max: 10_000,
    default: 64,
    summary:
      'Images made under each intervention. Twice as many choose the scale, and eight times as many are measured.',
  },
} as const;
