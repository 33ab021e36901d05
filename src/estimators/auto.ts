import { anyLevels, averageEffects, rowEffects } from './arms/capabilities.js';
import { describeEstimator } from './descriptor.js';

const common = {
  ...averageEffects,
  name: 'auto',
  title: 'A sound default: mostly a doubly robust stack of learners',
  citation: 'van der Laan, Polley and Hubbard (2007); Chernozhukov et al. (2018)',
  estimands: [...rowEffects.estimands, 'policy', 'curve', 'trajectory'],
  treatments: [...anyLevels.treatments, 'dose', 'doses'],
  assumptions: [
    'The estimator that it chooses has its own assumptions met. For a dose, its model of the outcome or of the dose is right.',
  ],
  options: {},
} as const;

/** One name, with code of its own for each kind of question that it does not hand to another estimator. */
export const autos = [
  describeEstimator({
    ...anyLevels,
    ...common,
    absorbs: () => true,
    kind: 'arms',
    load: () => import('./arms/auto/fit.js'),
  }),
  describeEstimator({ ...common, kind: 'doses', load: () => import('./doses/auto/fit.js') }),
  describeEstimator({ ...common, kind: 'time', load: () => import('./time/auto.js') }),
];
