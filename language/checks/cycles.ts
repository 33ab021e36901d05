import type { Dag } from '../../src/graph/dag.js';
import { findCycles } from '../../src/graph/paths.js';
import type { Finding } from '../../src/model/finding.js';
import type { Model } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';
import { removal } from '../../src/model/source.js';

/** Each cycle is reported on the edge of it that is written last, which is most often the new one. */
export function graphMustBeAcyclic(model: Model, dag: Dag): Finding[] {
  return findCycles(dag).map((cycle) => {
    const names = cycle.slice(1).map((node) => dag.names[node]);
    const next = new Map(names.map((name, i) => [name, names[(i + 1) % names.length]]));
    const closing =
      model.edges.findLast(({ from, to, kind }) => kind === 'cause' && next.get(from) === to) ?? model.edges[0];
    const start = names.indexOf(closing.to);
    const path = [...names.slice(start), ...names.slice(0, start + 1)].map(writeName).join(' -> ');
    const message = `The graph has a cycle: ${path}. Remove one of these edges, or split a variable into an earlier and a later one.`;
    const edge = `${writeName(closing.from)} -> ${writeName(closing.to)}`;
    const fixes = closing.isAlone
      ? [{ title: `Remove the edge ${edge}`, edits: [removal(model.text, closing.span)] }]
      : [];
    return { code: 'cycle', message, span: closing.span, fixes };
  });
}
