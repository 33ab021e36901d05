import { writePosition } from '../../model/places.js';
import type { GraphView, NodeView } from '../view.js';

export type Mark = 'exposure' | 'outcome' | 'adjusted' | 'selected' | 'latent';

/** Each node with what the first estimate, or else its declaration, makes it. */
export function markedNodes({ nodes, estimates }: GraphView): (NodeView & { mark?: Mark })[] {
  const estimate = estimates.at(0);
  const markOf = ({ name, variable = name, role, lag = 0 }: NodeView): Mark | undefined => {
    if (role === 'latent') return role;
    if (estimate ? estimate.treatments.includes(name) : role === 'treatment' || role === 'dose') return 'exposure';
    if (estimate ? estimate.outcome === name : role === 'outcome') return 'outcome';
    if (!estimate) return undefined;
    if (estimate.selected.includes(name)) return 'selected';
    const history =
      estimate.hasHistory && lag > 0 ? [...estimate.treatments, estimate.outcome, ...estimate.otherOutcomes] : [];
    return estimate.strategy === 'backdoor' && [...estimate.adjust, ...history].includes(variable)
      ? 'adjusted'
      : undefined;
  };
  return nodes.map((node) => ({ ...node, mark: markOf(node) }));
}

function bracketed(attributes: (string | undefined)[], separator: string): string {
  const given = attributes.filter((own) => own !== undefined);
  return given.length > 0 ? ` [${given.join(separator)}]` : '';
}

const quoted = (name: string): string => `"${name.replace(/["\\]/g, '\\$&')}"`;

export function writeDagitty(view: GraphView): string {
  const id = (name: string): string =>
    /^[A-Za-z_]\w*$/.test(name) && !/^(graph|node|edge|subgraph)$/i.test(name) ? name : quoted(name);
  const nodes = markedNodes(view).map(
    ({ name, mark, position }) =>
      id(name) + bracketed([mark, position && `pos="${writePosition(position, ',')}"`], ','),
  );
  const edges = view.edges.map(({ from, to, kind }) => `${id(from)} ${kind === 'hidden' ? '<->' : '->'} ${id(to)}`);
  return ['dag {', ...nodes, ...edges, '}'].join('\n');
}

/** Graphviz ignores the attributes that it does not know, and they let an import restore the roles. */
export function writeDot(view: GraphView): string {
  const looks = {
    exposure: 'penwidth=2',
    outcome: 'penwidth=2',
    adjusted: 'shape=box',
    selected: 'shape=box',
    latent: 'style=dashed',
  };
  const nodes = markedNodes(view).map(
    ({ name, mark, label, position }) =>
      `  ${quoted(name)}${bracketed([mark && `${mark}=true, ${looks[mark]}`, label && `label=${quoted(label)}`, position && `pos="${writePosition([position[0], -position[1]], ',')}!"`], ', ')};`,
  );
  const edges = view.edges.map(
    ({ from, to, kind }) =>
      `  ${quoted(from)} -> ${quoted(to)}${kind === 'hidden' ? ' [dir=both, style=dashed]' : ''};`,
  );
  return [`digraph ${view.title ? `${quoted(view.title)} ` : ''}{`, '  rankdir=LR;', ...nodes, ...edges, '}'].join(
    '\n',
  );
}

export function writeMermaid(view: GraphView): string {
  const ids = new Map(view.nodes.map(({ name }, index) => [name, `n${index}`]));
  const nodes = markedNodes(view).map(({ name, label: words = name, mark }, index) => {
    const label = `"${words.replace(/[^\p{L}\p{M}\p{N} _]/gu, (character) => `#${character.codePointAt(0) ?? 0};`)}"`;
    const isBoxed = mark === 'adjusted' || mark === 'selected';
    return `  n${index}${isBoxed ? `[${label}]` : `([${label}])`}${mark && !isBoxed ? `:::${mark}` : ''}`;
  });
  const edges = view.edges.map(
    ({ from, to, kind }) => `  ${ids.get(from) ?? ''} ${kind === 'hidden' ? '<-.->' : '-->'} ${ids.get(to) ?? ''}`,
  );
  return [
    'flowchart LR',
    ...nodes,
    ...edges,
    '  classDef exposure,outcome stroke-width:3px',
    '  classDef latent stroke-dasharray:4 3',
  ].join('\n');
}
