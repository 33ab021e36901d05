import { tarnetOptions } from '../tarnet/options.js';

export const cfrOptions = {
  balance: {
    type: 'choice',
    choices: ['wasserstein', 'mmd'],
    default: 'wasserstein',
    summary: "The distance between the arms' representations.",
  },
  alpha: { type: 'number', min: 0, max: 1000, default: 0.03, paper: 0.3, summary: 'The weight of that distance.' },
  ...tarnetOptions,
} as const;
