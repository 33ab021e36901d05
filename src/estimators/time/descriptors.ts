import { describeEstimator } from '../descriptor.js';
import { caetcOptions } from './caetc/options.js';
import { gformulaOptions, msmOptions } from './options.js';

const common = {
  estimands: ['trajectory'],
  treatments: ['binary'],
  outcomes: ['continuous', 'binary'],
  strategies: ['backdoor'],
  adjusts: true,
} as const;

const stationary =
  "The process goes on after each unit's last row as it did before, and drop-out and empty outcomes depend only on the history that it reads.";

export const gformula = describeEstimator({
  ...common,
  name: 'gformula',
  title: 'The parametric g-formula',
  citation: 'Robins (1986)',
  assumptions: ['The regressions of the outcome, and of each covariate that bears on it, are right.', stationary],
  options: gformulaOptions,
  kind: 'time',
  load: () => import('./gformula.js'),
});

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
  kind: 'time',
  load: () => import('./msm.js'),
});

export const caetc = describeEstimator({
  ...common,
  name: 'caetc',
  title: 'Causal autoencoding and treatment conditioning',
  citation: 'Nguyen, Robles-Granda and Varshney (2026)',
  assumptions: ['The network learns the next step, also after treatments that few similar units had.', stationary],
  options: caetcOptions,
  kind: 'time',
  load: () => import('./caetc/fit.js'),
});
