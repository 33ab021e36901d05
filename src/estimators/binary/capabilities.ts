import type { OptionSpec } from '../../model/options.js';

/** What most estimators of a two-armed treatment serve. */
export const averageEffects = {
  estimands: ['ate', 'att', 'atc', 'ato'],
  treatments: ['binary'],
  outcomes: ['continuous', 'binary'],
  strategies: ['backdoor'],
  adjusts: true,
} as const;

export const trimOption = {
  type: 'number',
  min: 0,
  max: 0.49,
  default: 0,
  summary: 'Leaves out rows whose propensity is below this or above one minus this, which changes the question.',
} as const satisfies OptionSpec;

export const learnerOption = {
  type: 'choice',
  choices: ['linear'],
  default: 'linear',
  summary: 'The kind of model: linear for a continuous response, logistic for a binary one.',
} as const satisfies OptionSpec;
