import { recipeOption } from '../../recipe.js';

export const deconflowOptions = {
  recipe: recipeOption,
  flow: {
    type: 'choice',
    choices: ['auto', 'linear', 'deep'],
    default: 'auto',
    summary: 'auto takes the deep flow only where it predicts held-out outcomes clearly better.',
  },
  components: {
    type: 'integer',
    min: 0,
    max: 50,
    default: 0,
    summary: 'Clusters of the mixture. With 0 they are chosen by held-out likelihood.',
  },
  restarts: {
    type: 'integer',
    min: 1,
    max: 100,
    default: 5,
    paper: 1,
    summary: 'Fits from different starts, of which the likeliest is kept.',
  },
  blocks: { type: 'integer', min: 1, max: 50, default: 3, paper: 50, summary: 'Coupling blocks of the deep flow.' },
  units: { type: 'integer', min: 2, max: 1024, default: 32, summary: 'Width of each coupling network.' },
  steps: {
    type: 'integer',
    min: 10,
    max: 1_000_000,
    default: 3000,
    summary: 'The most training steps of the deep flow.',
  },
} as const;
