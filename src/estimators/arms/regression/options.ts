import { learnerOption } from '../capabilities.js';

export const regressionOptions = {
  learner: learnerOption,
  arms: {
    type: 'choice',
    choices: ['separate', 'pooled'],
    default: 'separate',
    summary: 'A model for each arm, or one with the treatment as a term.',
  },
} as const;
