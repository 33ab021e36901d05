// How another process finds the network that a task names.
import { memberTaskOf } from './members.js';

const methods = {
  drnet: async () => (await import('./balanced.js')).balancedMethod('drnet'),
  vcnet: async () => (await import('./balanced.js')).balancedMethod('vcnet'),
  giks: async () => (await import('./giks.js')).method,
  scigan: async () => (await import('./scigan.js')).method,
};

export const networkTask = memberTaskOf((name) => methods[name]());
