import type { Child, Page } from '../src/figures/page.js';
import { answerSection, rehearsalPart } from '../src/presentation/answer-section.js';
import { concernsPart } from '../src/presentation/parts.js';
import type { OpenedRun, PastRun } from '../src/protocol/server.js';
import type { EstimateRehearsal, EstimateRun, ToPanel } from '../src/protocol/webview.js';
import { GraphSection } from './canvas/graph-section.js';
import { historySection, whenOf } from './history-section.js';
import { element, remember, remembered, send } from './host.js';
import { Section } from './section.js';
import { Status } from './status.js';
import './style.css';
import { button, dropdown } from './toolkit.js';
import { showTooltips } from './tooltips.js';

type Model = ToPanel & { kind: 'model' };

const state: {
  model?: Model;
  isRunning: boolean;
  /** The estimate that the user last asked for, which half-typed text may have hidden for now. */
  wanted?: string;
  /** The past run that the user has asked for, the one that has been fetched, and those ticked. */
  reopened?: string;
  fetched?: { id: string; run?: OpenedRun };
  compared: string[];
} = { isRunning: false, wanted: remembered.estimate, compared: [] };

const [header, results, rehearsal, history] = [
  new Section('', 'header'),
  ...['results', 'rehearsal', 'history'].map((name) => new Section(name)),
];
const [status, graph] = [new Status(), new GraphSection()];
const top = element('div', { class: 'top' }, header.root, status.root);
const answers = element('div', { class: 'answers' }, rehearsal.root, results.root, history.root);
const main = element('main', {}, top, graph.root, status.learning.root, answers);
document.body.append(main);
showTooltips();

function change(changes: Partial<typeof state>): void {
  const { model, wanted } = Object.assign(state, changes);
  if (!model) return;
  const { summary, uri } = model;
  const estimate = summary.estimates.find((name) => name === wanted) ?? summary.estimates.at(0);
  remember({ uri, estimate });
  showHeader(model, estimate);
  graph.show(
    uri,
    summary.graph,
    summary.isBroken,
    summary.graph.estimates.find(({ name }) => name === estimate),
  );
  const rehearsed = model.rehearsals.find((own) => own.estimate === estimate);
  rehearsal.show([rehearsed?.revision, rehearsed?.stale], (page) => [
    staleness(page, rehearsed?.results.length ? rehearsed.stale : undefined, 'rehearsal'),
    ...(rehearsed?.diagnostics ?? []).filter(({ severity }) => severity === 'error').map((own) => page.diagnostic(own)),
    ...(rehearsed?.results.length
      ? [element('h2', {}, `Rehearsal of ${rehearsed.estimate}`), ...rehearsalPart(page, rehearsed.results)]
      : []),
  ]);
  const latest = model.runs.find((own) => own.estimate === estimate);
  const past = model.past.filter((run) => run.estimate === estimate);
  const shown = showResults(model, estimate, past);
  history.show([past, shown, state.compared], (page) =>
    historySection(page, past, shown, state.compared, {
      open: (id) => {
        change({ reopened: id });
        results.root.scrollIntoView();
      },
      compare: (id, isChosen) =>
        change({ compared: [...state.compared.filter((own) => own !== id), ...(isChosen ? [id] : [])] }),
    }),
  );
  bringNewsIntoView([
    [results, latest],
    [rehearsal, rehearsed],
  ]);
}

/** For each section, the last run that it has been scrolled to. */
const announced = new Map<Section, number>();

/** A run's first result, and a finished rehearsal. */
function bringNewsIntoView(all: [Section, EstimateRun | EstimateRehearsal | undefined][]): void {
  for (const [section, own] of all) {
    if (!own || own.results.length + own.diagnostics.length === 0 || own.started <= (announced.get(section) ?? -1))
      continue;
    announced.set(section, own.started);
    section.root.scrollIntoView({ block: 'start' });
  }
}

function showHeader({ file, summary: { estimates, graph: view }, trusted }: Model, estimate: string | undefined): void {
  const disabled = !trusted || state.isRunning;
  const title = view.title ?? file;
  header.show([title, estimates, estimate, disabled], () => [
    element('h1', {}, title),
    ...(estimate === undefined
      ? []
      : [
          estimates.length > 1 && dropdown('Estimate', estimates, estimate, (wanted) => change({ wanted })),
          button('Run', () => send({ kind: 'run', estimate }), { primary: true, disabled }),
          estimates.length > 1 && button('Run all', () => send({ kind: 'run' }), { disabled }),
          button('Rehearse', () => send({ kind: 'rehearse', estimate }), { disabled }),
          button('Report', () => send({ kind: 'report' }), { disabled }),
        ]),
  ]);
}

function staleness(page: Page, stale: PastRun['stale'], noun: string): Child {
  return (
    stale &&
    page.callout(
      'warning stale',
      `The ${stale === 'data' ? 'data have' : 'model has'} changed since this ${noun}. Run it again.`,
    )
  );
}

/** The run that the user reopened, or else this window's last, or else the last that is stored. Gives its id. */
function showResults(
  { runs, notice, trusted }: Model,
  estimate: string | undefined,
  past: PastRun[],
): string | undefined {
  const latest = runs.find((run) => run.estimate === estimate);
  const stored = past.find(({ id }) => id === state.reopened) ?? (latest ? undefined : past.at(0));
  if (stored && stored.id !== state.fetched?.id) {
    state.fetched = { id: stored.id };
    send({ kind: 'open', id: stored.id });
  }
  const run = stored ? state.fetched?.run : latest;
  const { stale } = stored ?? latest ?? {};
  const hint = !trusted
    ? 'In Restricted Mode no data are read. Trust this workspace to run estimates.'
    : estimate === undefined
      ? 'Add an estimate, such as: estimate effect: ate of t on y'
      : 'Run the estimate to see its results here.';
  const { results: own = [], diagnostics = [], fault } = run ?? {};
  const isIdle = own.length + diagnostics.length === 0 && !stored && !state.isRunning;
  results.show([stored?.id ?? latest?.revision, run !== undefined, stale, notice, isIdle && hint], (page) => [
    notice !== undefined && page.callout('warning notice', notice),
    fault !== undefined && page.callout('error', fault),
    own.length + diagnostics.length > 0 && staleness(page, stale, 'run'),
    stored && page.hint(`The run of ${whenOf(stored)}`),
    ...(own.length > 0 ? answerSection(page, own, diagnostics) : concernsPart(page, [], diagnostics)),
    isIdle && page.hint(hint),
  ]);
  return (stored ?? past.find((other) => other.results.some(({ folder }) => folder === own.at(0)?.run)))?.id;
}

window.addEventListener('message', ({ data: message }: MessageEvent<ToPanel>) => {
  if (message.kind === 'model') change({ model: message });
  else if (message.kind === 'select') change({ wanted: message.estimate });
  else if (message.kind === 'preview') change({ model: state.model && { ...state.model, summary: message.summary } });
  else if (message.kind === 'advice') graph.advise(message.advice);
  else if (message.kind === 'refused') graph.refuse(message.reason);
  else if (message.kind === 'cursor') graph.highlight(message.variable);
  else if (message.kind === 'opened') change(message.id === state.fetched?.id ? { fetched: message } : {});
  else {
    const isRunning = message.progress !== undefined;
    status.show(message.progress);
    if (isRunning) graph.expand(false);
    if (isRunning !== state.isRunning) change({ isRunning, reopened: undefined });
  }
});

let drawnSize = '';
function resize(): void {
  const size = `${main.clientWidth} ${innerHeight}`;
  if (size !== drawnSize) change({});
  drawnSize = size;
}
new ResizeObserver(resize).observe(main);
addEventListener('resize', resize);

send({ kind: 'ready' });
