import { describeEstimator } from '../../descriptor.js';
import { networkEffects } from '../capabilities.js';
import { tarnetOptions } from './options.js';

export const tarnet = describeEstimator({
  ...networkEffects,
  name: 'tarnet',
  title: 'A network with a shared representation and a head for each arm',
  citation: 'Shalit, Johansson and Sontag (2017)',
  options: tarnetOptions,
  kind: 'arms',
  load: () => import('./fit.js'),
});
