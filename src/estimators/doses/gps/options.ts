import { recipeOption } from '../../recipe.js';

export const curveOptions = {
  recipe: recipeOption,
  degree: { type: 'integer', min: 1, max: 6, default: 1, summary: 'The degree of the polynomial in the dose.' },
  knots: {
    type: 'integer',
    min: 0,
    max: 12,
    default: 0,
    summary: 'With 3 or more, the curve is a natural cubic spline with these knots, at quantiles.',
  },
  resamples: { type: 'integer', min: 20, max: 100_000, default: 200, summary: 'For the bootstrap.' },
} as const;

export const weightedOptions = {
  density: {
    type: 'choice',
    choices: ['auto', 'normal', 'lognormal', 'count'],
    default: 'auto',
    paper: 'normal',
    summary: 'Of the dose, given the covariates. auto is normal unless another fits clearly better.',
  },
  variance: {
    type: 'choice',
    choices: ['sandwich', 'linearized', 'bootstrap'],
    default: 'linearized',
    summary: 'sandwich takes the weights as known; the others count their error.',
  },
  ...curveOptions,
} as const;

export const stratifiedOptions = {
  strata: { type: 'integer', min: 1, max: 200, default: 10, summary: 'Groups of rows with a similar expected dose.' },
  variance: {
    type: 'choice',
    choices: ['model', 'linearized', 'bootstrap'],
    default: 'bootstrap',
    summary: 'Only the bootstrap counts the sampling error of the strata.',
  },
  ...curveOptions,
} as const;
