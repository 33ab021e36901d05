import { describeEstimator } from '../../descriptor.js';
import { trainingOptions } from '../../network-options.js';
import { networkEffects } from '../capabilities.js';

export const drvidalOptions = {
  information: {
    type: 'boolean',
    default: true,
    summary: 'Whether the generator keeps information about the latent codes.',
  },
  doubly_robust: { type: 'boolean', default: true, summary: 'Whether the last network has the doubly robust loss.' },
  beta: { type: 'number', min: 0, max: 1000, default: 0.1, summary: 'The weight of that loss.' },
  gamma: {
    type: 'number',
    min: 0.001,
    max: 1e6,
    default: 100,
    summary: "The weight of the generator's factual error, beside its adversarial loss.",
  },
  lambda: { type: 'number', min: 0, max: 1000, default: 0.2, summary: 'The weight of the information term.' },
  ...trainingOptions,
} as const;

export const drvidal = describeEstimator({
  ...networkEffects,
  name: 'drvidal',
  title: 'A doubly robust network, trained on counterfactuals from a variational information-maximising GAN',
  citation: 'Ghosh, Feng, Bian, Butler and Prosperi (2022)',
  options: drvidalOptions,
  load: () => import('./fit.js'),
});
