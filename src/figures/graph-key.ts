// What goes under a graph: its legend, and its verdict on an estimate.
import type { EstimateView, GraphView } from '../graph/view.js';
import { listNames } from '../wording/phrases.js';
import { describeStrategy } from '../wording/strategies.js';
import { svg } from './canvas.js';
import { describeBlocked, drawNodeShape, edgeMarksOf, edgeStyleOf, markOf, type NodeMark } from './graph.js';
import type { Child, Page } from './page.js';

const markLabels: Partial<Record<NodeMark, string>> = {
  treatment: 'Treatment',
  outcome: 'Outcome',
  adjusted: 'Adjusted for',
  selected: 'Selected on',
  mediator: 'Front door',
  instrument: 'Instrument',
  latent: 'Latent',
};

export function graphKey(page: Page, view: GraphView, estimate: EstimateView | undefined): Child[] {
  const { document, palette } = page;
  const swatch = (shape: Element): Element =>
    svg(document, 'svg', { width: 22, height: 14, 'aria-hidden': 'true' }, shape);
  const [nodes, edges] = [
    new Set<string>(view.nodes.map((node) => markOf(node, estimate))),
    edgeMarksOf(view, estimate),
  ];
  const strokes = [
    [edges.includes('causal'), edgeStyleOf(palette, 'causal', 'cause'), 'Causal path'],
    [edges.includes('open'), edgeStyleOf(palette, 'open', 'cause'), 'Open non-causal path'],
    [edges.includes('blocked'), edgeStyleOf(palette, 'blocked', 'cause'), estimate ? describeBlocked(estimate) : ''],
    [view.edges.some(({ kind }) => kind === 'hidden'), edgeStyleOf(palette, 'plain', 'hidden'), 'Hidden cause'],
  ] as const;
  const legend = page.legend([
    ...Object.entries(markLabels)
      .filter(([mark]) => nodes.has(mark))
      .map(([mark, label]): [Element, string] => [
        swatch(drawNodeShape(page, mark as NodeMark, { x: 1, y: 1, width: 20, height: 12 })),
        label,
      ]),
    ...strokes
      .filter(([isShown]) => isShown)
      .map(([, style, label]): [Element, string] => [swatch(svg(document, 'path', { d: 'M0,7H22', ...style })), label]),
  ]);
  return [legend, estimate && verdictOn(page, estimate)];
}

function verdictOn(page: Page, estimate: EstimateView): HTMLElement {
  const { strategy, identified, valid, adjust, openPaths } = estimate;
  const fault = (text: string): HTMLElement => page.callout('error', text);
  const set = listNames(adjust) || 'nothing';
  if (valid)
    return page.hint(
      strategy === 'backdoor' ? `Adjusting for ${set} closes every backdoor.` : `${describeStrategy(estimate)}.`,
    );
  if (strategy === 'model-based') return fault('The graph alone does not identify this effect: see its errors.');
  if (!identified && strategy !== 'instrument') return fault('No strategy identifies this effect.');
  if (strategy !== 'backdoor') return fault(`This is not a valid ${strategy.replace('-', ' ')}: see its errors.`);
  return fault(
    `Adjusting for ${set} ${openPaths.length > 0 ? 'leaves a non-causal path open' : 'is not valid: see its errors'}.`,
  );
}
