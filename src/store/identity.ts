// What decides an answer, apart from how the model is laid out and commented.
import { edgeKey } from '../graph/view.js';
import type { Model } from '../model/model.js';
import { version } from '../model/version.js';
import { digestOf } from '../tasks/codec.js';

const ignored = new Set(['span', 'questionSpan', 'documentation']);

export function digestOfParts(parts: unknown[]): string {
  const text = JSON.stringify(parts, (name, value: unknown) => (ignored.has(name) ? undefined : value));
  return digestOf(text).slice(0, 32);
}

/** All of a model but its estimates. */
export function essenceOf({ data, variables, equations, edges, laggedEdges }: Model): unknown[] {
  const arrows = [...edges.map(edgeKey), ...laggedEdges.map((edge) => `${edgeKey(edge)}\n${edge.lag}`)];
  return [data, [...variables.values()], [...equations.values()], [...new Set(arrows)].sort()];
}

/** For each estimate, a digest that changes when an edit could change its results. */
export function estimateDigests(model: Model): Map<string, string> {
  const essence = digestOfParts(essenceOf(model));
  return new Map(model.estimates.map((estimate) => [estimate.name.value, digestOfParts([essence, estimate])]));
}

/** Simulated data are decided by the model, whatever their seed. */
export function rehearsalIdentity(
  model: Model,
  estimate: string,
  { dataPath }: { dataPath?: string },
  sha256: string | undefined,
): string {
  return digestOfParts([
    version,
    estimateDigests(model).get(estimate),
    model.data?.isSimulated && dataPath === undefined ? '' : sha256,
  ]);
}
