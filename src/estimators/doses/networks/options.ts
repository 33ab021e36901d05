import { trainingOptions } from '../../network-options.js';

const doseTrainingOptions = {
  ...trainingOptions,
  units: { ...trainingOptions.units, default: 50, summary: 'Width of the representation, and of each head.' },
} as const;

export const balanceOptions = {
  balance: {
    type: 'choice',
    choices: ['none', 'hsic', 'wasserstein', 'propensity', 'targeted'],
    default: 'none',
    summary: 'A penalty on the dependence of the representation on treatment and dose, or a head that predicts them.',
  },
  gamma: {
    type: 'number',
    min: 0,
    max: 1000,
    default: 0,
    summary: 'The weight of that term; 0 chooses it on held-out rows.',
  },
  ...doseTrainingOptions,
} as const;

export const giksOptions = {
  base: {
    type: 'choice',
    choices: ['vcnet', 'drnet', 'tarnet'],
    default: 'vcnet',
    summary: 'The network that is trained further.',
  },
  gi: {
    type: 'number',
    min: 0,
    max: 1000,
    default: 0.1,
    summary: 'The weight of outcomes inferred by gradient interpolation.',
  },
  ks: {
    type: 'number',
    min: 0,
    max: 1000,
    default: 0.1,
    summary: 'The weight of outcomes inferred by kernel smoothing.',
  },
  ...doseTrainingOptions,
} as const;

export const sciganOptions = {
  doses: {
    type: 'integer',
    min: 2,
    max: 50,
    default: 5,
    summary: 'Doses of each treatment that the discriminators compare.',
  },
  lambda: {
    type: 'number',
    min: 0.001,
    max: 1e6,
    default: 100,
    summary: "The weight of the generator's factual error, beside its adversarial loss.",
  },
  ...doseTrainingOptions,
  epochs: { ...doseTrainingOptions.epochs, default: 200 },
} as const;
