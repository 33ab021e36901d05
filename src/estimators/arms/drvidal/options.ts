import { trainingOptions } from '../../networks/options.js';
import { withPaper } from '../../recipe.js';

export const drvidalOptions = {
  information: {
    type: 'boolean',
    default: true,
    summary: 'Whether the generator keeps information about the latent codes.',
  },
  doubly_robust: { type: 'boolean', default: true, summary: 'Whether the last network has the doubly robust loss.' },
  beta: { type: 'number', min: 0, max: 1000, default: 0.1, paper: 1, summary: 'The weight of that loss.' },
  gamma: {
    type: 'number',
    min: 0.001,
    max: 1e6,
    default: 100,
    paper: 1,
    summary: "The weight of the generator's factual error, beside its adversarial loss.",
  },
  lambda: { type: 'number', min: 0, max: 1000, default: 0.2, summary: 'The weight of the information term.' },
  ...withPaper(trainingOptions, { layers: 3, units: 200, rate: 0.0001 }),
} as const;
