import { svg } from '../src/figures/canvas.js';
import type { Figure } from '../src/figures/plot.js';
import { figuresOf } from '../src/figures/results.js';
import type { Diagnostic } from '../src/model/report.js';
import type { Result } from '../src/model/result.js';
import { describeQuestion, describeSample, notesOf, headingsOf, resultRows } from '../src/model/result-wording.js';
import type { EstimateRun } from '../src/protocol/webview.js';
import { canvasIn, element, fill, legend, type Child } from './dom.js';

export function showResults(
  root: HTMLElement,
  run: EstimateRun | undefined,
  notice: string | undefined,
  hint: string | undefined,
): void {
  const { results = [], diagnostics = [], stale = false } = run ?? {};
  const hasContent = results.length > 0 || diagnostics.length > 0;
  fill(
    root,
    notice !== undefined && element('p', { class: 'callout warning notice' }, notice),
    stale &&
      hasContent &&
      element('p', { class: 'callout warning stale' }, 'The model has changed since this run. Run it again.'),
    ...diagnostics.map(calloutOf),
    ...(results.length > 0 ? describe(root, results) : []),
    !hasContent && hint !== undefined && element('p', { class: 'hint' }, hint),
  );
}

function calloutOf({ severity, code, line, message }: Diagnostic): HTMLElement {
  return element('p', { class: `callout ${severity}` }, element('strong', {}, `${code}, line ${line}. `), message);
}

function describe(root: HTMLElement, results: Result[]): Child[] {
  const row = (tag: string, cells: string[]): HTMLElement =>
    element('tr', {}, ...cells.map((cell) => element(tag, {}, cell)));
  const table = element(
    'table',
    {},
    element('thead', {}, row('th', headingsOf(results))),
    element('tbody', {}, ...resultRows(results).map((cells) => row('td', cells))),
  );
  const [forest, ...others] = figuresOf(canvasIn(root), results).map(framed);
  const notes = notesOf(results).map((note) => element('li', {}, note));
  return [
    element('h2', {}, describeQuestion(results[0])),
    element('p', { class: 'hint' }, describeSample(results)),
    element('div', { class: 'scroller' }, table),
    forest,
    notes.length > 0 && element('ul', { class: 'notes' }, ...notes),
    ...others,
  ];
}

function framed({ title, caption, legend: entries, svg: plot }: Figure): HTMLElement {
  const swatches = entries.map(({ label, colour, hollow }): [Element, string] => {
    const point = svg(document, 'circle', {
      cx: 6,
      cy: 6,
      r: 4,
      stroke: colour,
      'stroke-width': 1.5,
      fill: hollow ? 'none' : colour,
    });
    return [svg(document, 'svg', { width: 12, height: 12, 'aria-hidden': 'true' }, point), label];
  });
  return element(
    'figure',
    {},
    element('h3', {}, title),
    swatches.length > 0 && legend(swatches),
    plot,
    element('figcaption', {}, caption),
  );
}
