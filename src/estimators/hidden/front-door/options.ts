import { recipeOption } from '../../recipe.js';

/** Those of its regressions, which `cfdivae` shares. */
export const frontDoorOptions = {
  model: {
    type: 'choice',
    choices: ['auto', 'linear'],
    default: 'auto',
    summary: 'auto counts cells in discrete data, and otherwise adds the curves and products that the data call for.',
  },
} as const;

export const observedDoorOptions = {
  recipe: recipeOption,
  model: {
    ...frontDoorOptions.model,
    choices: ['auto', 'linear', 'cells'],
    paper: 'cells',
    summary: `${frontDoorOptions.model.summary} cells is linear where it cannot count.`,
  },
} as const;
