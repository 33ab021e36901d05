// Past runs of one estimate: listed, reopened and compared.
import { intervalPlot } from '../src/figures/intervals.js';
import type { Child, Page } from '../src/figures/page.js';
import type { PastRun } from '../src/protocol/server.js';
import { csvOf } from '../src/wording/csv.js';
import { brieflyAll } from '../src/wording/phrases.js';
import { element } from './host.js';
import { checkbox, smallButton } from './toolkit.js';

export interface HistoryActions {
  open: (id: string) => void;
  compare: (id: string, isChosen: boolean) => void;
}

export const whenOf = ({ created }: PastRun): string =>
  new Date(created).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });

function csvOfRuns(runs: PastRun[]): string {
  return csvOf(
    ['created', 'estimate', 'estimator', 'value', 'low', 'high', 'changed since', 'estimand'],
    runs.flatMap(({ created, estimate, estimand, results, stale }) =>
      results
        .flatMap(({ answers }) => answers)
        .map(({ label, value, interval }) => [
          created,
          estimate,
          label,
          value,
          interval?.[0],
          interval?.[1],
          stale,
          estimand,
        ]),
    ),
  );
}

export function historySection(
  page: Page,
  runs: PastRun[],
  shown: string | undefined,
  compared: string[],
  actions: HistoryActions,
): Child[] {
  if (runs.length === 0) return [];
  const numberOf = (run: PastRun): number => runs.length - runs.indexOf(run);
  const rows = runs.map((run) => [
    checkbox(String(numberOf(run)), `Compare run ${numberOf(run)}`, compared.includes(run.id), (isChosen) =>
      actions.compare(run.id, isChosen),
    ),
    element(
      'div',
      {},
      whenOf(run),
      run.stale &&
        element('div', {}, element('span', { class: 'verdict inconclusive' }, `Stale: the ${run.stale} changed`)),
    ),
    run.estimand,
    element(
      'div',
      {},
      ...run.results.map((result) => element('div', {}, `${result.label}: ${brieflyAll(result.answers)}`)),
    ),
    run.id === shown
      ? element('span', { class: 'hint' }, 'Shown')
      : smallButton('Open', `Open run ${numberOf(run)}`, () => actions.open(run.id)),
  ]);
  const chosen = runs.filter(({ id }) => compared.includes(id));
  const intervals = chosen.flatMap((run) =>
    run.results
      .flatMap(({ answers }) => answers)
      .map((result) => ({ ...result, label: `Run ${numberOf(run)}, ${run.estimand}: ${result.label}` })),
  );
  const caution = new Set(chosen.map(({ stale }) => stale)).size > 1 || chosen.some(({ stale }) => stale === 'model');
  return [
    page.heading('History', { name: `${runs[0].estimate} history`, csv: () => csvOfRuns(runs) }),
    page.table([['Run', 'When', 'Estimand', 'Estimates', ''], ...rows], 'words'),
    ...(chosen.length > 1
      ? [
          ...page.figures((canvas) => [intervalPlot(canvas, 'Runs compared', { title: 'Estimate' }, intervals)]),
          caution && page.hint('These runs may differ in their question or their data. Open each to see.'),
        ]
      : [runs.length > 1 && page.hint('Tick two runs or more to compare them.')]),
  ];
}
