import { edgeKey, type EstimateView, type GraphView } from '../graph/view.js';
import type { Path } from '../model/analysis.js';
import { listNames } from '../wording/phrases.js';
import { svg, type Canvas, type Palette } from './canvas.js';
import { centreOf, type Box } from './geometry.js';
import { lineHeight, linesOf, nodeFontSize } from './graph-labels.js';
import type { GraphLayout } from './graph-layout.js';

export type NodeMark =
  'treatment' | 'outcome' | 'adjusted' | 'selected' | 'mediator' | 'instrument' | 'latent' | 'variable';

/** A graph may shrink this far to fit its canvas. Past that its labels would be unreadable, so it overflows. */
const smallestScale = 0.7;

export function markOf(node: GraphView['nodes'][number], estimate: EstimateView | undefined): NodeMark {
  const { role, variable: name = node.name } = node;
  if (!estimate || role === 'latent') return role === 'dose' ? 'treatment' : role;
  if (estimate.through.includes(name)) return 'mediator';
  if (estimate.instruments.includes(name)) return 'instrument';
  if (estimate.treatments.includes(name)) return 'treatment';
  if (name === estimate.outcome || estimate.otherOutcomes.includes(name)) return 'outcome';
  if (estimate.adjust.includes(name)) return 'adjusted';
  return estimate.selected.includes(name) ? 'selected' : 'variable';
}

/** Shape says what colour says: what is conditioned on is boxed, as is usual in epidemiology, and what is latent is dashed. */
export function drawNodeShape({ document, palette }: Canvas, mark: NodeMark, box: Box): SVGElement {
  const isBoxed = mark === 'adjusted' || mark === 'selected';
  const isRoute = mark === 'mediator' || mark === 'instrument';
  const colour =
    isBoxed || isRoute ? palette.adjusted : mark === 'treatment' || mark === 'outcome' ? palette[mark] : palette.muted;
  return svg(document, 'rect', {
    ...box,
    rx: isBoxed ? 1 : Math.min(14, box.height / 2),
    fill: colour,
    'fill-opacity': mark === 'latent' || mark === 'selected' ? 0 : mark === 'variable' ? 0.08 : 0.2,
    stroke: colour,
    'stroke-width': mark === 'treatment' || mark === 'outcome' ? 2 : 1.25,
    'stroke-dasharray': mark === 'latent' ? '4 3' : undefined,
  });
}

type EdgeMark = 'plain' | 'causal' | 'blocked' | 'open';
const edgeColours = { plain: 'muted', causal: 'treatment', blocked: 'fault', open: 'fault' } as const;

/** The nodes that these edges lead to from the first ones, which are among them. */
function reachedFrom(first: string[], edges: string[][]): Set<string> {
  const next = new Map<string, string[]>();
  for (const [from, to] of edges) next.set(from, [...(next.get(from) ?? []), to]);
  const reached = new Set(first);
  for (const name of reached) for (const other of next.get(name) ?? []) reached.add(other);
  return reached;
}

function edgesOn(paths: Path[] = []): Set<string> {
  return new Set(
    paths.flatMap((path) =>
      path.arrows.map((arrow, i) => {
        const [from, to] = arrow === '<-' ? [path.nodes[i + 1], path.nodes[i]] : [path.nodes[i], path.nodes[i + 1]];
        return edgeKey({ from, to, kind: arrow === '<->' ? 'hidden' : 'cause' });
      }),
    ),
  );
}

/** What the edges that are marked as blocked mean. */
export function describeBlocked({ blockedPaths }: EstimateView): string {
  const blockers = [...new Set(blockedPaths.flatMap((path) => path.blockers))];
  return `Opens once ${listNames(blockers)} ${blockers.length > 1 ? 'are' : 'is'} taken out`;
}

/** For each edge: whether it is on an open non-causal path, or else on one that bad controls block, or else on a causal one. */
export function edgeMarksOf({ nodes, edges }: GraphView, estimate: EstimateView | undefined): EdgeMark[] {
  const [open, blocked] = [estimate?.openPaths, estimate?.blockedPaths].map(edgesOn);
  const [treatments, outcomes] = ['treatment', 'outcome'].map((mark) =>
    nodes.flatMap((node) => (estimate && markOf(node, estimate) === mark ? node.name : [])),
  );
  // Setting a treatment cuts the edges into it.
  const kept = new Set(edges.filter(({ kind, to }) => kind === 'cause' && !treatments.includes(to)));
  const after = reachedFrom(
    treatments,
    Array.from(kept, ({ from, to }) => [from, to]),
  );
  const before = reachedFrom(
    outcomes,
    Array.from(kept, ({ from, to }) => [to, from]),
  );
  return edges.map((edge) => {
    if (open.has(edgeKey(edge))) return 'open';
    if (blocked.has(edgeKey(edge))) return 'blocked';
    return kept.has(edge) && after.has(edge.from) && before.has(edge.to) ? 'causal' : 'plain';
  });
}

export function edgeStyleOf(
  palette: Palette,
  mark: EdgeMark,
  kind: 'cause' | 'hidden',
): Record<string, string | number | undefined> {
  return {
    stroke: palette[edgeColours[mark]],
    'stroke-width': { plain: 1, causal: 1.75, blocked: 1.75, open: 2.5 }[mark],
    'stroke-dasharray': mark === 'blocked' ? '2 3' : kind === 'hidden' ? '5 4' : undefined,
  };
}

export function curveThrough(points: GraphLayout['edges'][number]): string {
  const [start, ...rest] = points.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`);
  const pieces = [`M${start}`];
  for (let i = 0; i < rest.length; i += 3) {
    const piece = rest.slice(i, i + 3);
    pieces.push(`${'LQC'[piece.length - 1]}${piece.join(' ')}`);
  }
  return pieces.join('');
}

function arrowhead(document: Document, palette: Palette, colour: keyof Palette): SVGElement {
  const frame = {
    viewBox: '0 0 10 10',
    refX: 9,
    refY: 5,
    markerWidth: 8,
    markerHeight: 8,
    markerUnits: 'userSpaceOnUse',
  };
  const head = svg(document, 'path', { d: 'M0,1L10,5L0,9z', fill: palette[colour] });
  return svg(document, 'marker', { id: `arrow-${colour}`, orient: 'auto-start-reverse', ...frame }, head);
}

/** The graph, with one estimate's roles, adjustment set, causal paths and open paths marked. */
export function drawGraph(canvas: Canvas, view: GraphView, layout: GraphLayout, estimate?: EstimateView): SVGElement {
  const { document, palette } = canvas;
  const marks = edgeMarksOf(view, estimate);
  const order = Object.keys(edgeColours);
  const edges = view.edges
    .map((edge, index) => ({ ...edge, index, mark: marks[index] }))
    .sort((a, b) => order.indexOf(a.mark) - order.indexOf(b.mark))
    .map(({ from, to, kind, index, mark }) => {
      const colour = edgeColours[mark];
      const attributes = {
        class: `edge ${mark}`,
        'data-index': index,
        d: curveThrough(layout.edges[index]),
        fill: 'none',
        ...edgeStyleOf(palette, mark, kind),
        'marker-start': kind === 'hidden' ? `url(#arrow-${colour})` : undefined,
        'marker-end': `url(#arrow-${colour})`,
      };
      const remark = estimate && mark === 'blocked' ? `\nOn a blocked path. ${describeBlocked(estimate)}.` : '';
      const title = `${from} ${kind === 'hidden' ? '<->' : '->'} ${to}${remark}`;
      return svg(document, 'path', attributes, svg(document, 'title', {}, title));
    });
  const nodes = view.nodes.map((node, index) => {
    const box = layout.nodes[index];
    const mark = markOf(node, estimate);
    const [{ x, y }, lines] = [centreOf(box), linesOf(node)];
    const spans = lines.map((line, i) =>
      svg(document, 'tspan', { x, y: y + lineHeight * (i - (lines.length - 1) / 2), dy: '0.35em' }, line),
    );
    const weight = mark === 'treatment' || mark === 'outcome' ? 600 : undefined;
    return svg(
      document,
      'g',
      { class: `node ${mark}` },
      svg(document, 'title', {}, [`${node.name} (${mark})`, node.documentation].filter(Boolean).join('\n')),
      // An edge that cannot go round passes behind.
      svg(document, 'path', {
        d: `M${box.x + 4},${box.y + 2}h${box.width - 8}v${box.height - 4}h${8 - box.width}z`,
        fill: palette.background,
      }),
      drawNodeShape(canvas, mark, box),
      svg(document, 'text', { 'text-anchor': 'middle', fill: palette.text, 'font-weight': weight }, ...spans),
    );
  });
  const scale = Math.min(1, Math.max(smallestScale, canvas.width / layout.width));
  const frame = {
    viewBox: `${layout.x} ${layout.y} ${layout.width} ${layout.height}`,
    width: scale * layout.width,
    height: scale * layout.height,
  };
  const heads = svg(
    document,
    'defs',
    {},
    ...Array.from(new Set(Object.values(edgeColours)), (colour) => arrowhead(document, palette, colour)),
  );
  return svg(
    document,
    'svg',
    { ...frame, role: 'img', 'aria-label': 'Causal graph', 'font-size': nodeFontSize },
    heads,
    ...edges,
    ...nodes,
  );
}
