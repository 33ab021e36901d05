import type { Model } from '../model/model.js';
import { Dag, type Node } from './dag.js';
import { topologicalOrder } from './paths.js';
import { minimalSeparators, take } from './separators.js';

/** Two observed variables that the graph says are independent, given others. `earlier` is no effect of `later`. */
export interface Implication {
  earlier: Node;
  later: Node;
  given: Node[];
}

/** One for each pair that observed variables can separate, with a minimal set. Lazy, since there are many. */
export function* implicationsOf(dag: Dag, about?: Node): Generator<Implication, void> {
  const isObserved = (node: Node): boolean => dag.kinds[node] === 'observed';
  const order = topologicalOrder(dag).filter(isObserved);
  // Pairs that are near in the order come first, so that a capped list reaches every variable.
  for (let gap = 1; gap < order.length; gap++) {
    for (let i = gap; i < order.length; i++) {
      const [earlier, later] = [order[i - gap], order[i]];
      if (dag.parents[later].includes(earlier) || (about !== undefined && about !== earlier && about !== later))
        continue;
      const problem = {
        dag,
        sources: new Set([later]),
        targets: new Set([earlier]),
        given: new Set<Node>(),
        allowed: isObserved,
      };
      for (const given of take(minimalSeparators(problem), 1)) yield { earlier, later, given };
    }
  }
}

/** An independence that the graph implies. The last three fields are the data's verdict, where it could be tested. */
export interface ImplicationReport {
  between: [string, string];
  given: string[];
  /** Adjusted for the number of tests. */
  p: number | null;
  correlation: number | null;
  violated: boolean;
}

const mostListed = 500;

export function listImplications(model: Model): ImplicationReport[] {
  if (model.laggedEdges.length > 0) return [];
  const dag = Dag.ofModel(model);
  return take(implicationsOf(dag), mostListed).map(({ earlier, later, given }) => ({
    between: [dag.names[earlier], dag.names[later]],
    given: dag.namesOf(given),
    p: null,
    correlation: null,
    violated: false,
  }));
}
