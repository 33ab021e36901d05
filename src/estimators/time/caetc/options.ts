import { recipeOption } from '../../recipe.js';

const weight = { type: 'number', min: 0, max: 100 } as const;

export const caetcOptions = {
  recipe: recipeOption,
  backbone: { type: 'choice', choices: ['lstm', 'tcn'], default: 'lstm', summary: 'The sequence network.' },
  units: { type: 'integer', min: 2, max: 1024, default: 32, summary: 'Width of the representation.' },
  window: {
    type: 'integer',
    min: 2,
    max: 512,
    default: 64,
    summary: 'The most steps of history that the network reads.',
  },
  steps: {
    type: 'integer',
    min: 0,
    max: 10_000_000,
    default: 4000,
    paper: 0,
    summary: 'The most training steps; 0 takes 150 epochs.',
  },
  rate: { type: 'number', min: 1e-6, max: 1, default: 0.01, paper: 0.001, summary: "Adam's highest learning rate." },
  dropout: { type: 'number', min: 0, max: 0.9, default: 0, summary: 'On the representation.' },
  conditioning: {
    type: 'choice',
    choices: ['film', 'concat'],
    default: 'film',
    summary: 'How the treatment meets the representation.',
  },
  autoencode: {
    type: 'boolean',
    default: true,
    summary: 'Whether the last step is reconstructed from the representation.',
  },
  conditioning_loss: {
    ...weight,
    default: 0.1,
    summary: 'The weight of the loss that makes conditioning specific to each treatment.',
  },
  smoothing: { type: 'number', min: 0, max: 1, default: 0.1, summary: 'Label smoothing in that loss.' },
  balance: { ...weight, default: 0.0001, summary: 'The final weight of the adversarial entropy.' },
  covariates: {
    type: 'choice',
    choices: ['auto', 'decode', 'cutoff'],
    default: 'auto',
    paper: 'cutoff',
    summary: 'Future covariates are forecast, or are marked as unknown. auto forecasts those that confound.',
  },
} as const;
