import { recipeOption } from '../../recipe.js';

export const diffusionOptions = {
  recipe: recipeOption,
  layers: { type: 'integer', min: 1, max: 10, default: 3, summary: 'Hidden layers of each network.' },
  units: {
    type: 'integer',
    min: 2,
    max: 2048,
    default: 64,
    paper: 256,
    summary: "Their width. In the paper's recipe the first is half as wide.",
  },
  steps: {
    type: 'integer',
    min: 0,
    max: 1_000_000,
    default: 4000,
    paper: 0,
    summary: 'The most training steps of each network; 0 takes 500 epochs.',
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
    paper: 500,
    summary: 'Outcomes drawn under each intervention.',
  },
} as const;
