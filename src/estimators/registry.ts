import type { Estimand } from '../model/model.js';
import { aipw } from './binary/aipw/descriptor.js';
import { auto } from './binary/auto/descriptor.js';
import { ipw } from './binary/ipw/descriptor.js';
import { naive } from './binary/naive/descriptor.js';
import { regression } from './binary/regression/descriptor.js';
import { tarnet } from './binary/tarnet/descriptor.js';
import type { Descriptor } from './descriptor.js';

export const estimators: ReadonlyMap<string, Descriptor> = new Map(
  [auto, naive, regression, ipw, aipw, tarnet].map((descriptor) => [descriptor.name, descriptor]),
);

export function estimatorsServing(estimand: Estimand): Descriptor[] {
  return [...estimators.values()].filter(({ estimands }) => estimands.includes(estimand));
}
