import { describeEstimator } from '../../descriptor.js';
import { pairedBatchLimit } from '../../networks/options.js';
import { balanceOptions, giksOptions, sciganOptions } from './options.js';

const shared = {
  estimands: ['ate', 'curve'],
  treatments: ['dose', 'doses'],
  outcomes: ['continuous', 'binary'],
  strategies: ['backdoor'],
  adjusts: true,
  assumptions: [
    "For each row's curve, the network learns the outcome also at doses that similar rows seldom had.",
    'For the average, it or the model of the dose is right.',
  ],
} as const;

export const doseNetworks = [
  describeEstimator({
    ...shared,
    name: 'drnet',
    title: 'A network with a head for each range of doses',
    citation: 'Schwab et al. (2020); Bellot, Dhir and Prando (2022)',
    limit: pairedBatchLimit,
    options: balanceOptions,
    kind: 'doses',
    load: async () => (await import('./balanced.js')).balanced('drnet'),
  }),
  describeEstimator({
    ...shared,
    name: 'vcnet',
    title: 'A network whose weights vary smoothly with the dose',
    citation: 'Nie et al. (2021); Bellot, Dhir and Prando (2022)',
    limit: pairedBatchLimit,
    options: balanceOptions,
    kind: 'doses',
    load: async () => (await import('./balanced.js')).balanced('vcnet'),
  }),
  describeEstimator({
    ...shared,
    name: 'giks',
    title: 'A network that also learns from outcomes inferred at other doses',
    citation: 'Nagalapatti et al. (2024)',
    options: giksOptions,
    kind: 'doses',
    load: () => import('./giks/fit.js'),
  }),
  describeEstimator({
    ...shared,
    name: 'scigan',
    title: 'A network trained on curves from a GAN with a hierarchical discriminator',
    citation: 'Bica, Jordon and van der Schaar (2020)',
    options: sciganOptions,
    kind: 'doses',
    load: () => import('./scigan/fit.js'),
  }),
];
