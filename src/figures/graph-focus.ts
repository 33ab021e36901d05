// Which nodes are drawn.
import type { EstimateView, GraphView, NodeView } from '../graph/view.js';
import { edgeMarksOf, markOf } from './graph.js';

/** More variables than this, with nothing to show but their names, are listed and not drawn. */
export const mostLoose = 6;

function restricted(view: GraphView, isKept: (node: NodeView) => boolean): GraphView {
  const nodes = view.nodes.filter(isKept);
  const names = new Set(nodes.map(({ name }) => name));
  return { ...view, nodes, edges: view.edges.filter(({ from, to }) => names.has(from) && names.has(to)) };
}

/** Those with no edge, place or role. */
export function looseIn({ nodes, edges, estimates }: GraphView): NodeView[] {
  const joined = new Set(edges.flatMap(({ from, to }) => [from, to]));
  const used = new Set(
    nodes.flatMap((node) =>
      joined.has(node.name) ||
      node.position ||
      [undefined, ...estimates].some((own) => markOf(node, own) !== 'variable')
        ? (node.variable ?? node.name)
        : [],
    ),
  );
  return nodes.filter(({ name, variable = name }) => !used.has(variable));
}

/** The graph to draw, and the variables to list beside it. */
export function withoutLoose(view: GraphView): { drawn: GraphView; listed: string[] } {
  const loose = new Set(looseIn(view).map(({ name, variable = name }) => variable));
  if (loose.size <= mostLoose) return { drawn: view, listed: [] };
  return { drawn: restricted(view, ({ name, variable = name }) => !loose.has(variable)), listed: [...loose] };
}

/** For each node that leads to one of the `ends`: its next step on a shortest way there, by none of the `avoided`. */
function stepsTowards({ edges }: GraphView, ends: string[], avoided: string[]): Map<string, string | undefined> {
  const next = new Map<string, string | undefined>(ends.map((name) => [name, undefined]));
  for (const [name] of next)
    for (const { from, to, kind } of edges)
      if (kind === 'cause' && to === name && !next.has(from) && !avoided.includes(from)) next.set(from, name);
  return next;
}

/** The estimate's own variables, its causal and open paths, and the shortest ways from what it uses to its two ends. */
export function bearingOn(view: GraphView, estimate: EstimateView): GraphView {
  const marked = (keep: (mark: string) => boolean): string[] =>
    view.nodes.flatMap((node) => (keep(markOf(node, estimate)) ? node.name : []));
  const used = marked((mark) => mark !== 'variable' && mark !== 'latent');
  const [treatments, outcomes] = ['treatment', 'outcome'].map((wanted) => marked((mark) => mark === wanted));
  const marks = edgeMarksOf(view, estimate);
  const kept = new Set([...used, ...view.edges.flatMap(({ from, to }, i) => (marks[i] === 'plain' ? [] : [from, to]))]);
  const ways = [stepsTowards(view, treatments, outcomes), stepsTowards(view, outcomes, treatments)];
  for (const start of used)
    for (const next of ways)
      for (let name: string | undefined = start; name !== undefined; name = next.get(name)) kept.add(name);
  // Under another strategy, the confounding that no set removes is the reason for it.
  if (estimate.strategy !== 'backdoor') for (const [name] of stepsTowards(view, used, [])) kept.add(name);
  return restricted(view, ({ name }) => kept.has(name));
}
