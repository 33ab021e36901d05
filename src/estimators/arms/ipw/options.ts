import { trimOption } from '../capabilities.js';

export const ipwOptions = {
  trim: trimOption,
  subgroups: {
    type: 'choice',
    choices: ['separate', 'shared'],
    default: 'separate',
    summary:
      'With by: a propensity score model for each group, or the one of all rows, as in a marginal structural model.',
  },
} as const;
