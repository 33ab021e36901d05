const model = {
  type: 'choice',
  choices: ['auto', 'linear'],
  default: 'auto',
  summary: 'auto adds the squares and products that the data call for.',
} as const;

export const gformulaOptions = {
  model,
  resamples: {
    type: 'integer',
    min: 20,
    max: 100_000,
    default: 100,
    summary: 'For the bootstrap, which takes units whole.',
  },
} as const;

export const msmOptions = {
  model,
  truncate: {
    type: 'number',
    min: 0,
    max: 0.2,
    default: 0,
    summary: 'Weights above this upper quantile are cut down to it, which trades variance for bias.',
  },
} as const;
