import { frontDoorOptions } from '../front-door/options.js';

export const cfdivaeOptions = {
  latents: {
    type: 'integer',
    min: 0,
    max: 32,
    default: 0,
    summary: 'Dimensions of the mediator. With 0 they are chosen by the held-out ELBO.',
  },
  units: { type: 'integer', min: 2, max: 1024, default: 32, summary: 'Width of the hidden layers.' },
  steps: {
    type: 'integer',
    min: 10,
    max: 1_000_000,
    default: 3000,
    summary: 'The most training steps, whatever the number of rows.',
  },
  resamples: {
    type: 'integer',
    min: 0,
    max: 10_000,
    default: 30,
    summary: 'For the bootstrap, each of which trains the network further. With under 10 there is no interval.',
  },
  ...frontDoorOptions,
} as const;
