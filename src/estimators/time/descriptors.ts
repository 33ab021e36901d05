import { describeEstimator } from '../descriptor.js';

const common = {
  estimands: ['trajectory'],
  treatments: ['binary'],
  outcomes: ['continuous', 'binary'],
  strategies: ['backdoor'],
  adjusts: true,
} as const;

const stationary =
  "The process goes on after each unit's last row as it did before, and drop-out and empty outcomes depend only on the history that it reads.";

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

export const gformula = describeEstimator({
  ...common,
  name: 'gformula',
  title: 'The parametric g-formula',
  citation: 'Robins (1986)',
  assumptions: ['The regressions of the outcome, and of each covariate that bears on it, are right.', stationary],
  options: gformulaOptions,
  loadOverTime: () => import('./gformula.js'),
});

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

export const msm = describeEstimator({
  ...common,
  name: 'msm',
  title: 'A marginal structural model, with stabilised weights',
  citation: 'Robins, Hernán and Brumback (2000); van der Laan, Petersen and Joffe (2005)',
  assumptions: [
    'The models of treatment and of drop-out are right, and so is that of the outcome given the plan and the history before it.',
    stationary,
  ],
  options: msmOptions,
  loadOverTime: () => import('./msm.js'),
});

const weight = { type: 'number', min: 0, max: 100 } as const;

export const caetcOptions = {
  backbone: { type: 'choice', choices: ['lstm', 'tcn'], default: 'lstm', summary: 'The sequence network.' },
  units: { type: 'integer', min: 2, max: 1024, default: 32, summary: 'Width of the representation.' },
  window: {
    type: 'integer',
    min: 2,
    max: 512,
    default: 64,
    summary: 'The most steps of history that the network reads.',
  },
  steps: { type: 'integer', min: 10, max: 10_000_000, default: 4000, summary: 'The most training steps.' },
  rate: { type: 'number', min: 1e-6, max: 1, default: 0.01, summary: "Adam's highest learning rate." },
  dropout: { type: 'number', min: 0, max: 0.9, default: 0, summary: 'On the representation.' },
  conditioning: {
    type: 'choice',
    choices: ['film', 'concat'],
    default: 'film',
    summary: 'How the treatment meets the representation.',
  },
  autoencode: {
    type: 'boolean',
    default: true,
    summary: 'Whether the last step is reconstructed from the representation.',
  },
  conditioning_loss: {
    ...weight,
    default: 0.1,
    summary: 'The weight of the loss that makes conditioning specific to each treatment.',
  },
  smoothing: { type: 'number', min: 0, max: 1, default: 0.1, summary: 'Label smoothing in that loss.' },
  balance: { ...weight, default: 0.0001, summary: 'The final weight of the adversarial entropy.' },
  covariates: {
    type: 'choice',
    choices: ['auto', 'decode', 'cutoff'],
    default: 'auto',
    summary: 'Future covariates are forecast, or are marked as unknown. auto forecasts those that confound.',
  },
} as const;

export const caetc = describeEstimator({
  ...common,
  name: 'caetc',
  title: 'Causal autoencoding and treatment conditioning',
  citation: 'Nguyen, Robles-Granda and Varshney (2026)',
  assumptions: ['The network learns the next step, also after treatments that few similar units had.', stationary],
  options: caetcOptions,
  loadOverTime: () => import('./caetc/fit.js'),
});
