// How another process finds the network that a task names.
import { networkTaskOf } from './training.js';

const methods = {
  drnet: async () => (await import('./balanced.js')).balancedMethod('drnet'),
  vcnet: async () => (await import('./balanced.js')).balancedMethod('vcnet'),
  giks: async () => (await import('./giks/fit.js')).method,
  scigan: async () => (await import('./scigan/fit.js')).method,
};

export const networkTask = networkTaskOf((name) => methods[name]());
