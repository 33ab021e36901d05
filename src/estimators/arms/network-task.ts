// How another process finds the network that a task names.
import { networkTaskOf } from './network-training.js';

const modules = {
  tarnet: () => import('./tarnet/fit.js'),
  cfr: () => import('./cfr/fit.js'),
  vaeci: () => import('./vaeci/fit.js'),
  drvidal: () => import('./drvidal/fit.js'),
};

export const networkTask = networkTaskOf(async (name) => (await modules[name]()).method);
