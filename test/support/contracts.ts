import { describe } from 'vitest';
import { estimators, forKind } from '../../src/estimators/registry.js';

/** A suite for each estimator of this kind of question. Those that train networks are tagged as long. */
export function describeEachOf(kind, suite) {
  for (const named of estimators.values()) {
    const descriptor = forKind(named, kind);
    const trains = ['epochs', 'steps'].some((option) => option in descriptor.options);
    if (descriptor.kind === kind) describe(descriptor.name, { tags: trains ? ['long'] : [] }, () => suite(descriptor));
  }
}
