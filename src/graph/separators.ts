import type { Dag, Node, Nodes } from './dag.js';

export interface SeparationProblem {
  dag: Dag;
  sources: Nodes;
  targets: Nodes;
  /** Conditioned on in any case, and left out of the answers. */
  given: Nodes;
  /** Whether a node may be a member of a separator. */
  allowed(node: Node): boolean;
}

interface Region {
  inside: Node[];
  border: Node[];
}

/**
 * The moral graph of the ancestors, in which d-separation is plain separation. It is never built:
 * a node with its parents is a clique, and a search crosses each clique once.
 */
class MoralGraph {
  private readonly relevant: Uint8Array;

  constructor(private readonly problem: SeparationProblem) {
    const { dag, sources, targets, given } = problem;
    this.relevant = this.marks(dag.ancestors([...sources, ...targets, ...given]));
  }

  marks(nodes: Iterable<Node>): Uint8Array {
    const marks = new Uint8Array(this.problem.dag.size);
    for (const node of nodes) marks[node] = 1;
    return marks;
  }

  /** All that `seeds` reach without entering a wall, and the walls that they touch. */
  flood(seeds: Iterable<Node>, walls: Uint8Array): Region {
    const { parents, children } = this.problem.dag;
    const inside = [...seeds];
    const border: Node[] = [];
    const seen = this.marks([...inside, ...this.problem.given]);
    const crossed = this.marks([]);
    const touch = (node: Node): void => {
      if (seen[node]) return;
      seen[node] = 1;
      (walls[node] ? border : inside).push(node);
    };
    const cross = (head: Node): void => {
      if (crossed[head] || !this.relevant[head]) return;
      crossed[head] = 1;
      touch(head);
      for (const parent of parents[head]) touch(parent);
    };
    for (const node of inside) {
      cross(node);
      for (const child of children[node]) cross(child);
    }
    return { inside, border };
  }
}

/**
 * Every minimal separator, lazily, starting with the one nearest the sources. Each further one comes
 * from moving a member of a known separator to the sources' side (Kloks and Kratsch, 1998).
 */
export function* minimalSeparators(problem: SeparationProblem): Generator<Node[], void> {
  const { dag, sources, targets } = problem;
  const moral = new MoralGraph(problem);
  const allowed = Uint8Array.from(dag.names, (_, node) =>
    Number(!sources.has(node) && !targets.has(node) && problem.allowed(node)),
  );
  const targetSide = moral.flood(targets, allowed);
  if (targetSide.inside.some((node) => sources.has(node))) return;
  const touchesTargets = moral.marks(targetSide.border);

  const nearestTo = (side: Iterable<Node>): Node[] =>
    moral.flood(targets, moral.marks(moral.flood(side, allowed).border)).border.sort((a, b) => a - b);

  const first = nearestTo(sources);
  const found = new Map([[first.join(), first]]);
  yield first;
  for (const separator of found.values()) {
    const sourceSide = moral.flood(sources, moral.marks(separator)).inside;
    for (const member of separator) {
      if (touchesTargets[member]) continue;
      const next = nearestTo([...sourceSide, member]);
      if (found.has(next.join())) continue;
      found.set(next.join(), next);
      yield next;
    }
  }
}

export function take<Item>(items: Iterable<Item>, most: number): Item[] {
  const taken: Item[] = [];
  for (const item of items) if (taken.push(item) === most) break;
  return taken;
}

/** Each try is a search of the graph, so only so many members are tried. */
const mostTries = 60;

/** Drops members, the last declared first, for as long as the set still works. */
export function pruned(set: Nodes, works: (fewer: Nodes) => boolean): Nodes {
  if (works(new Set())) return new Set();
  const kept = new Set(set);
  for (const node of [...set].sort((a, b) => b - a).slice(0, mostTries)) {
    kept.delete(node);
    if (!works(kept)) kept.add(node);
  }
  return kept;
}
