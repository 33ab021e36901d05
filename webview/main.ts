import type { Progress } from '../src/model/result.js';
import type { FromPanel, ToPanel } from '../src/protocol/webview.js';
import { element, fill } from './dom.js';
import { GraphSection } from './graph-section.js';
import { showResults } from './results-section.js';
import { button, dropdown, spinner } from './toolkit.js';
import './style.css';

const host = acquireVsCodeApi();
const send = (message: FromPanel): void => host.postMessage(message);

const state: {
  model?: ToPanel & { kind: 'model' };
  history?: ToPanel & { kind: 'runs' };
  progress?: Progress;
  /** The estimate that the user last asked for, which half-typed text may have hidden for now. */
  wanted?: string;
} = {};

const header = element('header');
const bar = element('progress', { max: '1', 'aria-label': 'Progress of the run' });
const activity = element('span', { class: 'hint' });
const status = element(
  'div',
  { class: 'status', hidden: '' },
  spinner(),
  activity,
  button('Cancel', () => send({ kind: 'cancel' })),
  bar,
);
const graph = new GraphSection();
const results = element('section', { class: 'results' });
document.body.append(element('main', {}, element('div', { class: 'top' }, header, status), graph.root, results));

function selected(): string | undefined {
  const names = state.model?.summary.estimates ?? [];
  return names.find((name) => name === state.wanted) ?? names.at(0);
}

function renderHeader(): void {
  if (!state.model) return;
  const { file, summary, trusted } = state.model;
  const estimate = selected();
  const disabled = !trusted || state.progress !== undefined;
  const several = summary.estimates.length > 1;
  const choose = (choice: string): void => {
    state.wanted = choice;
    renderGraph();
    renderResults();
  };
  fill(
    header,
    element('h1', {}, summary.graph.title ?? file),
    several && estimate !== undefined && dropdown('Estimate', summary.estimates, estimate, choose),
    estimate !== undefined &&
      button('Run', () => send({ kind: 'run', estimate: selected() }), { primary: true, disabled }),
    several && button('Run all', () => send({ kind: 'run' }), { disabled }),
  );
}

function renderGraph(): void {
  const view = state.model?.summary.graph;
  if (view)
    void graph.show(
      view,
      view.estimates.find(({ name }) => name === selected()),
    );
}

function renderResults(): void {
  const run = state.history?.runs.find(({ estimate }) => estimate === selected());
  let hint =
    selected() === undefined
      ? 'Add an estimate, such as: estimate effect: ate of t on y'
      : 'Run the estimate to see its results here.';
  if (state.model?.trusted === false)
    hint = 'In Restricted Mode no data are read. Trust this workspace to run estimates.';
  showResults(results, run, state.history?.notice, state.progress ? undefined : hint);
}

function renderAll(): void {
  renderHeader();
  renderGraph();
  renderResults();
}

window.addEventListener('message', ({ data: message }: MessageEvent<ToPanel>) => {
  switch (message.kind) {
    case 'model':
      state.model = message;
      {
        renderAll();
        return;
      }
    case 'select':
      state.wanted = message.estimate;
      {
        renderAll();
        return;
      }
    case 'runs':
      state.history = message;
      {
        renderResults();
        return;
      }
    case 'progress': {
      const startsOrEnds = !state.progress !== !message.progress;
      state.progress = message.progress;
      status.hidden = !message.progress;
      activity.textContent = message.progress?.message ?? '';
      bar.setAttribute('value', String(message.progress?.fraction ?? 0));
      if (startsOrEnds) renderAll();
    }
  }
});

let drawnWidth = 0;
new ResizeObserver(() => {
  if (results.clientWidth === drawnWidth) return;
  drawnWidth = results.clientWidth;
  renderGraph();
  renderResults();
}).observe(results);

send({ kind: 'ready' });
