/** An attribute without a value, such as dagitty's `latent`, is "true". A `pos` is "x,y", with y downwards. */
export type Attributes = Map<string, string>;

/** A graph in any of the formats that are read. */
export interface ForeignGraph {
  /** `dag`, `digraph`, `pag`, `gml`, … */
  kind: string;
  title?: string;
  attributes: Attributes;
  nodes: Map<string, Attributes>;
  edges: { from: string; to: string; mark: string; attributes: Attributes }[];
  /** What the reader could not make out. */
  notes: string[];
}

export function emptyGraph(kind: string): ForeignGraph {
  return { kind, attributes: new Map(), nodes: new Map(), edges: [], notes: [] };
}

/** The node is added if it is new. */
export function attributesOf({ nodes }: ForeignGraph, name: string): Attributes {
  const attributes = nodes.get(name) ?? new Map<string, string>();
  nodes.set(name, attributes);
  return attributes;
}

export function addEdge(graph: ForeignGraph, from: string, mark: string, to: string): void {
  for (const name of [from, to]) attributesOf(graph, name);
  graph.edges.push({ from, to, mark, attributes: new Map() });
}

/** The words by which the formats mark each status of a node. The first is dagitty's. */
export const statuses = {
  exposure: ['exposure', 'source', 'treatment', 'e'],
  outcome: ['outcome', 'target', 'o'],
  latent: ['latent', 'unobserved', 'u', 'l'],
  adjusted: ['adjusted', 'a'],
  selected: ['selected', 's'],
};
export type Status = keyof typeof statuses;
