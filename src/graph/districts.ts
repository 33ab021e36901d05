import { filter, type Dag, type Node, type Nodes } from './dag.js';

/** The members of `within` that cause `nodes` by a path with only members and hidden nodes on it. */
export function ancestorsWithin(dag: Dag, nodes: Nodes, within: Nodes): Set<Node> {
  const reached = new Set(nodes);
  for (const node of reached)
    for (const parent of dag.parents[node]) if (within.has(parent) || dag.isHidden(parent)) reached.add(parent);
  return filter(reached, (node) => within.has(node));
}

/** Splits observed nodes into the groups that hidden causes join: the c-components of Tian and Pearl (2002). */
export function districtsOf(dag: Dag, nodes: Nodes): Set<Node>[] {
  const relevant = new Set(nodes);
  for (const node of relevant) for (const parent of dag.parents[node]) if (dag.isHidden(parent)) relevant.add(parent);
  const districts: Set<Node>[] = [];
  for (const start of nodes) {
    if (!relevant.delete(start)) continue;
    const joined = [start];
    for (const node of joined) {
      for (const parent of dag.parents[node]) if (dag.isHidden(parent) && relevant.delete(parent)) joined.push(parent);
      if (dag.isHidden(node)) for (const child of dag.children[node]) if (relevant.delete(child)) joined.push(child);
    }
    districts.push(filter(joined, (node) => nodes.has(node)));
  }
  return districts;
}
