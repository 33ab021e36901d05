import { Adjustment } from '../../src/graph/adjustment.js';
import type { Dag, Node, Nodes } from '../../src/graph/dag.js';
import type { Effect } from '../../src/graph/id.js';
import { writeNode } from '../../src/graph/paths.js';
import { selectRows } from '../../src/graph/selection.js';
import { valuesOf, type Estimate, type Model } from '../../src/model/model.js';
import type { Span } from '../../src/model/source.js';
import { listOf } from '../../src/wording/phrases.js';

/** One estimate set against the graph: what the checks of its strategy share. */
export interface GraphContext extends Effect {
  model: Model;
  estimate: Estimate;
  adjustment: Adjustment;
  /** The variables that `adjust` names, each at its first mention. */
  written: Map<Node, Span>;
  /** What `where` and `by` condition on. */
  selected: Map<Node, Span>;
  /** The most precise valid set; undefined when no set is valid. */
  best?: Nodes;
}

export function graphContextOf(model: Model, graph: Dag, estimate: Estimate): GraphContext {
  const names = valuesOf(estimate.treatments);
  const { dag, given: selected } = selectRows(graph, model, estimate.where?.value, names);
  for (const { value, span } of estimate.by?.value ?? []) selected.set(dag.node(value), span);
  const [treatments, outcome, given] = [dag.nodes(names), dag.node(estimate.outcome.value), new Set(selected.keys())];
  const adjustment = new Adjustment(dag, treatments, outcome, given);
  const written = new Map<Node, Span>();
  for (const { variable } of (estimate.adjust?.value ?? []).flatMap((term) => term.factors)) {
    const node = dag.node(variable.value);
    if (!written.has(node)) written.set(node, variable.span);
  }
  return {
    model,
    estimate,
    dag,
    treatments,
    outcome,
    given,
    adjustment,
    written,
    selected,
    best: adjustment.mostPreciseSet(),
  };
}

/** `a, b and c`, in the user's names. */
export function listNodes({ dag }: GraphContext, nodes: Iterable<Node>): string {
  return listOf([...nodes].sort((a, b) => a - b).map((node) => writeNode(dag, node)));
}
