import { learnerNames } from '../../model/learners.js';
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
  choices: [...learnerNames, 'auto'],
  default: 'linear',
  summary: 'The kind of model. auto is a cross-validated stack of the others.',
} as const satisfies OptionSpec;

/** For an estimator that can average over rows at other levels of the treatment too. */
export const anyLevels = { treatments: ['binary', 'levels'] } as const;

export const rowEffects = { estimands: [...averageEffects.estimands, 'cate'] } as const;

export const networkEffects = {
  ...averageEffects,
  estimands: ['ate', 'att', 'atc', 'cate'],
  assumptions: [
    "For each row's effect, the network learns both outcome surfaces, also where one arm has few rows.",
    'For the average, it or the propensity model is right.',
  ],
} as const;
