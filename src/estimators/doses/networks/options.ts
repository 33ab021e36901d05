import { trainingOptions } from '../../networks/options.js';
import { withPaper } from '../../recipe.js';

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
  ...withPaper(doseTrainingOptions, { epochs: 2000, patience: 50, batch: 1000 }),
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
    summary: 'The weight of outcomes inferred by gradient interpolation. Unless given, it is chosen on held-out rows.',
  },
  ks: {
    type: 'number',
    min: 0,
    max: 1000,
    summary: 'The weight of outcomes inferred by kernel smoothing. Unless given, it is chosen on held-out rows.',
  },
  ...withPaper(doseTrainingOptions, { epochs: 400, patience: 50, batch: 128, rate: 0.01 }),
} as const;

export const sciganOptions = {
  doses: {
    type: 'integer',
    min: 2,
    max: 50,
    default: 5,
    summary: 'Doses of each treatment that the discriminators compare.',
  },
  game: {
    type: 'choice',
    choices: ['minimax', 'nonsaturating'],
    default: 'minimax',
    summary:
      'nonsaturating has the generator raise the log probability that its outcomes are taken for real, in place of Eq. 12.',
  },
  lambda: {
    type: 'number',
    min: 0.001,
    max: 1e6,
    default: 1,
    summary: "The weight of the generator's factual error, beside its adversarial loss.",
  },
  ...withPaper(doseTrainingOptions, { units: 64, epochs: 0, batch: 128, rate: 0.001 }),
} as const;
