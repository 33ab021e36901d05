import { aipwOptions } from '../aipw/options.js';

export const gEstimationOptions = {
  learner: aipwOptions.learner,
  folds: { ...aipwOptions.folds, min: 2, summary: 'Cross-fitting folds, for any learner but linear.' },
  doubly_robust: {
    type: 'boolean',
    default: true,
    summary:
      'Whether the outcome is modelled too. With linear and no product with the treatment, the estimate is the same.',
  },
} as const;
