export const matchingOptions = {
  k: { type: 'integer', min: 1, max: 1000, default: 1, summary: 'Neighbours for each row.' },
  replace: {
    type: 'boolean',
    default: true,
    summary: 'Whether a row may be the match of several. Without, it serves att and atc.',
  },
  distance: {
    type: 'choice',
    choices: ['mahalanobis', 'propensity'],
    default: 'mahalanobis',
    otherwise: { option: 'replace', is: false, value: 'propensity' },
    summary: 'On all the terms, or on the log odds of a logistic propensity score.',
  },
  caliper: {
    type: 'number',
    min: 0,
    max: 1000,
    default: 0,
    summary: 'The greatest distance of a match, in standard deviations; 0 for none. Rows without a match are left out.',
  },
  ties: {
    type: 'choice',
    choices: ['average', 'random'],
    default: 'average',
    summary: 'Whether all equally near rows count, or a random few. Without replacement the first does.',
  },
  bias_correction: {
    type: 'boolean',
    default: false,
    summary: 'Whether a linear regression corrects for what still differs within a match.',
  },
} as const;
