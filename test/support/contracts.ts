import { describe } from 'vitest';
import { estimators } from '../../src/estimators/registry.js';

/** A suite for each estimator whose descriptor has this loader. Those that train networks are tagged as long. */
export function describeEachWith(loader, suite) {
  for (const descriptor of estimators.values()) {
    const trains = ['epochs', 'steps'].some((option) => option in descriptor.options);
    if (descriptor[loader]) describe(descriptor.name, { tags: trains ? ['long'] : [] }, () => suite(descriptor));
  }
}
