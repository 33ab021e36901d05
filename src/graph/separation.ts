import type { Dag, Node, Nodes } from './dag.js';

const unvisited = -2;
const origin = -1;

interface Search {
  /** For each state, the state before it. State `2v` enters `v` from a child, and `2v + 1` from a parent. */
  previous: Int32Array;
  /** The state in which a target was reached. */
  arrival?: number;
}

interface SearchOptions {
  /** Follow only paths without a collider. */
  colliderFree?: boolean;
  /** Neighbours of the sources that a path must not start with. */
  skipFirst?: Nodes;
}

/** Breadth-first search along open paths, in time linear in the edges (Shachter's Bayes-ball). */
function search(dag: Dag, sources: Nodes, targets: Nodes, given: Nodes, options: SearchOptions = {}): Search {
  const openColliders = options.colliderFree ? undefined : dag.ancestors(given);
  const previous = new Int32Array(2 * dag.size).fill(unvisited);
  const queue: number[] = [];
  for (const source of sources) {
    previous[2 * source] = previous[2 * source + 1] = origin;
    queue.push(2 * source);
  }
  const visit = (neighbours: readonly Node[], fromParent: 0 | 1, state: number): void => {
    for (const node of neighbours) {
      if (previous[2 * node + fromParent] !== unvisited) continue;
      if (previous[state] === origin && options.skipFirst?.has(node)) continue;
      previous[2 * node + fromParent] = state;
      queue.push(2 * node + fromParent);
    }
  };
  for (const state of queue) {
    const node = state >> 1;
    if (targets.has(node)) return { previous, arrival: state };
    const passes = !given.has(node);
    if (state % 2 === 1 ? openColliders?.has(node) : passes) visit(dag.parents[node], 0, state);
    if (passes) visit(dag.children[node], 1, state);
  }
  return { previous };
}

/** A shortest path from `sources` to `targets` that `given` leaves open. Being shortest, it repeats no node. */
export function openPath(
  dag: Dag,
  sources: Nodes,
  targets: Nodes,
  given: Nodes,
  options?: SearchOptions,
): Node[] | undefined {
  const { previous, arrival } = search(dag, sources, targets, given, options);
  if (arrival === undefined) return undefined;
  const path: Node[] = [];
  for (let state = arrival; state !== origin; state = previous[state]) path.push(state >> 1);
  return path.reverse();
}

export function dSeparated(dag: Dag, sources: Nodes, targets: Nodes, given: Nodes): boolean {
  return search(dag, sources, targets, given).arrival === undefined;
}

/** A test of whether a node is d-connected to `sources`, from one search. */
export function connectedTo(dag: Dag, sources: Nodes, given: Nodes): (node: Node) => boolean {
  const { previous } = search(dag, sources, new Set(), given);
  return (node) => previous[2 * node] !== unvisited || previous[2 * node + 1] !== unvisited;
}
