import type { OptionSpec } from '../../model/options.js';
import { learnerNames } from '../../stats/learners/names.js';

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
  summary:
    'Leaves out rows whose propensity score for an arm that the estimand must infer is below this, which changes the question.',
} as const satisfies OptionSpec;

export const learnerOption = {
  type: 'choice',
  choices: [...learnerNames, 'auto'],
  default: 'linear',
  summary: 'The kind of model. auto is a cross-validated stack of the others.',
} as const satisfies OptionSpec;

/** For an estimator that models the outcome or the arm, and so can average over rows at other levels, or without an outcome. */
export const anyLevels = {
  treatments: ['binary', 'levels'],
  takesMissingOutcomes: true,
  takesProducts: true,
  takesWeights: true,
} as const;

/** Trimming needs a propensity score that has seen every level. */
export const unlessTrimming = ({ trim }: Record<string, unknown>): boolean => trim === 0;

export const rowEffects = { estimands: [...averageEffects.estimands, 'cate'] } as const;

export const networkEffects = {
  ...averageEffects,
  estimands: ['ate', 'att', 'atc', 'cate'],
  assumptions: [
    "For each row's effect, the network learns the outcome model of each arm, also where one arm has few rows.",
    'For the average, it or the propensity score model is right.',
  ],
} as const;
