import { recipeOption, withPaper } from '../../recipe.js';
import { frontDoorOptions } from '../front-door/options.js';

export const cfdivaeOptions = {
  recipe: recipeOption,
  prior: {
    type: 'choice',
    choices: ['conditional', 'standard'],
    default: 'conditional',
    summary: 'standard hides the treatment and the set from the prior and the encoder, which makes a plain VAE.',
  },
  latents: {
    type: 'integer',
    min: 0,
    max: 32,
    default: 0,
    summary:
      "Dimensions of the mediator. With 0 they are chosen by the held-out ELBO, or in the paper's recipe are as many as the proxies.",
  },
  units: { type: 'integer', min: 2, max: 1024, default: 32, summary: 'Width of the hidden layers.' },
  steps: {
    type: 'integer',
    min: 0,
    max: 1_000_000,
    default: 3000,
    paper: 0,
    summary: 'The most training steps, whatever the number of rows; 0 takes 30 epochs.',
  },
  resamples: {
    type: 'integer',
    min: 0,
    max: 10_000,
    default: 30,
    paper: 0,
    summary: 'For the bootstrap, each of which trains the network further. With under 10 there is no interval.',
  },
  ...withPaper(frontDoorOptions, { model: 'linear' }),
} as const;
