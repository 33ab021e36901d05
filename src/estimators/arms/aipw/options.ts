import { learnerOption, trimOption } from '../capabilities.js';

export const aipwOptions = {
  learner: learnerOption,
  folds: {
    type: 'integer',
    min: 1,
    max: 100,
    default: 5,
    summary: 'Cross-fitting folds; 1 fits and predicts on all rows.',
  },
  trim: trimOption,
} as const;
