import type { Edge, Model } from '../model/model.js';

export type Node = number;
export type Nodes = ReadonlySet<Node>;

/**
 * `confounder` is the unnamed cause that a `<->` stands for. `selection` is the event that a row
 * meets a `where` condition: a child of the condition's variables that is always conditioned on.
 */
export type NodeKind = 'observed' | 'latent' | 'confounder' | 'selection';

/** A directed graph whose nodes are the numbers from 0, in the order that they were added. */
export class Dag {
  names: string[] = [];
  kinds: NodeKind[] = [];
  parents: (readonly Node[])[] = [];
  children: (readonly Node[])[] = [];
  /** On a graph that is unrolled over time: how each node is written. */
  labels?: readonly string[];
  private byName = new Map<string, Node>();

  static of(variables: Iterable<{ name: string; latent: boolean }>, edges: Iterable<Omit<Edge, 'span'>>): Dag {
    const dag = new Dag();
    const parents: Node[][] = [];
    const children: Node[][] = [];
    const add = (name: string, kind: NodeKind): Node => {
      dag.kinds.push(kind);
      parents.push([]);
      children.push([]);
      return dag.names.push(name) - 1;
    };
    const link = (from: Node, to: Node): void => {
      children[from].push(to);
      parents[to].push(from);
    };
    for (const { name, latent } of variables) dag.byName.set(name, add(name, latent ? 'latent' : 'observed'));
    for (const { from, to, kind } of edges) {
      const source = kind === 'cause' ? dag.node(from) : add(`${from} <-> ${to}`, 'confounder');
      if (kind === 'hidden') link(source, dag.node(from));
      link(source, dag.node(to));
    }
    return Object.assign(dag, { parents, children });
  }

  static ofModel({ variables, edges }: Model): Dag {
    return Dag.of(
      Array.from(variables.values(), ({ name, role }) => ({ name, latent: role === 'latent' })),
      edges,
    );
  }

  get size(): number {
    return this.names.length;
  }

  node(name: string): Node {
    const node = this.byName.get(name);
    if (node === undefined) throw new Error(`The graph has no node ${name}.`);
    return node;
  }

  nodes(names: Iterable<string>): Set<Node> {
    return new Set(Array.from(names, (name) => this.node(name)));
  }

  /** Names in the order of declaration. */
  namesOf(nodes: Iterable<Node>): string[] {
    return [...nodes].sort((a, b) => a - b).map((node) => this.names[node]);
  }

  isHidden(node: Node): boolean {
    return this.kinds[node] === 'latent' || this.kinds[node] === 'confounder';
  }

  /** The nodes themselves and all that cause them, not looking behind any node of `stopAt`. */
  ancestors(nodes: Iterable<Node>, stopAt?: Nodes): Set<Node> {
    return closure(this.parents, nodes, stopAt);
  }

  /** The nodes themselves and all that they cause, not looking beyond any node of `stopAt`. */
  descendants(nodes: Iterable<Node>, stopAt?: Nodes): Set<Node> {
    return closure(this.children, nodes, stopAt);
  }

  /** A copy without those edges out of `sources` that end at a node for which `cut` holds. */
  withoutEdgesFrom(sources: Iterable<Node>, cut: (child: Node) => boolean = () => true): Dag {
    const copy = this.copy();
    for (const source of sources) {
      for (const child of this.children[source].filter(cut)) {
        copy.parents[child] = copy.parents[child].filter((parent) => parent !== source);
      }
      copy.children[source] = this.children[source].filter((child) => !cut(child));
    }
    return copy;
  }

  withoutEdgesInto(targets: Nodes): Dag {
    return this.withoutEdgesFrom(union(...Array.from(targets, (target) => this.parents[target])), (child) =>
      targets.has(child),
    );
  }

  /** A copy in which these hidden nodes are measured. */
  withObserved(nodes: Nodes): Dag {
    return Object.assign(this.copy(), { kinds: this.kinds.map((kind, node) => (nodes.has(node) ? 'observed' : kind)) });
  }

  /** A copy whose last node is a new selection node. */
  withSelection(label: string, causes: Node[]): Dag {
    const copy = this.copy();
    for (const cause of causes) copy.children[cause] = [...this.children[cause], this.size];
    copy.names.push(label);
    copy.kinds.push('selection');
    copy.parents.push(causes);
    copy.children.push([]);
    return copy;
  }

  private copy(): Dag {
    return Object.assign(new Dag(), {
      names: [...this.names],
      kinds: [...this.kinds],
      parents: [...this.parents],
      children: [...this.children],
      labels: this.labels,
      byName: this.byName,
    });
  }
}

function closure(neighbours: (readonly Node[])[], start: Iterable<Node>, stopAt?: Nodes): Set<Node> {
  const reached = new Set(start);
  for (const node of reached) {
    if (!stopAt?.has(node)) for (const next of neighbours[node]) reached.add(next);
  }
  return reached;
}

export function union(...sets: Iterable<Node>[]): Set<Node> {
  const all = new Set<Node>();
  for (const set of sets) for (const node of set) all.add(node);
  return all;
}

export function filter(nodes: Iterable<Node>, keep: (node: Node) => boolean): Set<Node> {
  return new Set([...nodes].filter(keep));
}

export function without(nodes: Iterable<Node>, removed: Nodes): Set<Node> {
  return filter(nodes, (node) => !removed.has(node));
}
