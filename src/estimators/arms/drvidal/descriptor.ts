import { describeEstimator } from '../../descriptor.js';
import { networkEffects } from '../capabilities.js';
import { drvidalOptions } from './options.js';

export const drvidal = describeEstimator({
  ...networkEffects,
  name: 'drvidal',
  title: 'A doubly robust network, trained on counterfactuals from a variational information-maximising GAN',
  citation: 'Ghosh, Feng, Bian, Butler and Prosperi (2022)',
  options: drvidalOptions,
  kind: 'arms',
  load: () => import('./fit.js'),
});
