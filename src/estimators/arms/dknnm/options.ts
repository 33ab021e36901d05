import { recipeOption } from '../../recipe.js';

export const dknnmOptions = {
  recipe: recipeOption,
  alpha: {
    type: 'number',
    min: 0,
    max: 1,
    default: 0,
    summary: 'The weight of sparsity; 0 chooses it by cross-validation.',
  },
  beta: {
    type: 'number',
    min: 0,
    max: 1,
    default: 0,
    summary: 'The weight of locality; 0 chooses it by cross-validation.',
  },
  k: {
    type: 'integer',
    min: 0,
    max: 1000,
    default: 0,
    summary: "One number of neighbours for all rows, as in the paper's ablation; 0 learns one for each.",
  },
} as const;
