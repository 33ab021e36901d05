import { describeEstimator } from '../descriptor.js';
import { cfdivaeOptions } from './cfdivae/options.js';
import { deconflowOptions } from './deconflow/options.js';
import { observedDoorOptions } from './front-door/options.js';

const common = { outcomes: ['continuous', 'binary'], adjusts: true } as const;

export const frontdoor = describeEstimator({
  ...common,
  name: 'frontdoor',
  title: 'Front-door adjustment',
  citation: 'Pearl (1995); Xu, Cheng, Li, Liu, Liu and Yu (2024)',
  estimands: ['ate', 'att', 'atc', 'curve'],
  treatments: ['binary', 'levels', 'dose'],
  strategies: ['front-door'],
  assumptions: [
    'The mediators are measured without error, and vary among rows with the same treatment.',
    'Unless all is discrete, its regressions have the right shape.',
  ],
  options: observedDoorOptions,
  kind: 'interventions',
  load: () => import('./front-door/fit.js'),
});

export const iv = describeEstimator({
  ...common,
  name: 'iv',
  title: 'Two-stage least squares',
  citation: 'Imbens and Angrist (1994); Anderson and Rubin (1949)',
  estimands: ['ate', 'curve'],
  treatments: ['binary', 'levels', 'dose'],
  strategies: ['instrument'],
  needsWholeTreatment: true,
  assumptions: [
    'No instrument moves some rows towards the treatment and others away.',
    'The instruments are linear in the terms of the conditioning set, on average.',
  ],
  options: {},
  kind: 'interventions',
  load: () => import('./iv/fit.js'),
});

export const plugin = describeEstimator({
  ...common,
  name: 'plugin',
  title: 'The identified formula, with counted probabilities',
  citation: 'Tian and Pearl (2002); Shpitser and Pearl (2006)',
  estimands: ['ate', 'distribution'],
  treatments: ['binary', 'levels'],
  strategies: ['backdoor', 'front-door', 'general'],
  follows: 'formula',
  needsWholeTreatment: true,
  assumptions: ['Every combination of values that the formula needs has enough rows.'],
  limit: 'The sum grows as the product of the numbers of levels, and is refused past 2,000,000 terms.',
  options: {},
  kind: 'interventions',
  load: () => import('./plugin/fit.js'),
});

export const cfdivae = describeEstimator({
  ...common,
  name: 'cfdivae',
  title: 'Front door through a mediator that is learned from its proxies',
  citation: 'Xu, Cheng, Li, Liu, Liu and Yu (2024)',
  estimands: ['ate', 'att', 'atc', 'curve'],
  treatments: ['binary', 'levels', 'dose'],
  strategies: ['model-based'],
  recovers: 'mediator',
  assumptions: [
    'The proxies show all of the mediator that matters for the outcome, each with independent noise.',
    'Given the treatment and the conditioning set, the mediator is normal on some scale.',
  ],
  options: cfdivaeOptions,
  kind: 'interventions',
  load: () => import('./cfdivae/fit.js'),
});

export const deconflow = describeEstimator({
  name: 'deconflow',
  title: 'A flow that finds the clusters of a hidden category',
  citation: 'Burauel, Eberhardt and Besserve (2025)',
  estimands: ['ate', 'curve', 'distribution', 'counterfactual'],
  treatments: ['dose', 'causes'],
  outcomes: ['continuous'],
  strategies: ['model-based'],
  recovers: 'category',
  adjusts: true,
  needsWholeTreatment: true,
  assumptions: [
    'The hidden category makes normal clusters that are well apart, and nothing else hidden confounds.',
    'The outcome is one smooth function of the causes in every cluster, plus noise.',
  ],
  options: deconflowOptions,
  kind: 'interventions',
  load: () => import('./deconflow/fit.js'),
});
