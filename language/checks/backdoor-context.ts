import { Adjustment } from '../../src/graph/adjustment.js';
import type { Dag, Node, Nodes } from '../../src/graph/dag.js';
import { selectRows } from '../../src/graph/selection.js';
import type { Estimate, Model } from '../../src/model/model.js';
import type { Span } from '../../src/model/source.js';

/** One estimate set against the graph: what the backdoor checks share. */
export interface BackdoorContext {
  model: Model;
  estimate: Estimate;
  dag: Dag;
  treatment: Node;
  outcome: Node;
  adjustment: Adjustment;
  /** The variables that `adjust` names, each at its first mention. */
  written: Map<Node, Span>;
  /** What `where` conditions on. */
  selected: Map<Node, Span>;
  /** The most precise valid set; undefined when no set is valid. */
  best?: Nodes;
}

export function backdoorContextOf(model: Model, graph: Dag, estimate: Estimate): BackdoorContext {
  const { dag, given: selected } = selectRows(graph, model, estimate.where?.value, estimate.treatment.value);
  const [treatment, outcome] = [dag.node(estimate.treatment.value), dag.node(estimate.outcome.value)];
  const adjustment = new Adjustment(dag, new Set([treatment]), outcome, new Set(selected.keys()));
  const written = new Map<Node, Span>();
  for (const { variable } of (estimate.adjust?.value ?? []).flatMap((term) => term.factors)) {
    const node = dag.node(variable.value);
    if (!written.has(node)) written.set(node, variable.span);
  }
  return { model, estimate, dag, treatment, outcome, adjustment, written, selected, best: adjustment.mostPreciseSet() };
}
