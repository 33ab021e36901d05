// The rows, the units and the plans of a trajectory.
import type { Layout, Panel } from '../../data/panel.js';
import type { Series } from '../../data/series.js';
import { seriesOn } from '../../data/system.js';
import type { TimeSample } from '../../estimators/time/forecasts.js';
import type { Question } from '../../model/analysis.js';
import { valuesOf, type Estimate } from '../../model/model.js';
import { writeLiteral } from '../../model/names.js';
import { closest, counted } from '../../model/wording.js';
import { clustersOf } from '../../stats/errors.js';
import { indicesWhere, pick, sumOver, tabulate } from '../../stats/vector.js';
import { clusterName, timeName, unitName } from '../dataset.js';
import { blaming, fail } from '../faults.js';
import { outcomeOf, requireRepeatedLevels, requireVaryingOutcome, type Account } from '../measure.js';
import { describeGaps, gapsIn, selectionOf, type Source } from '../rows.js';
import { filledColumns, isComplete, panelOf } from './assemble.js';
import { timelineOf, type Following, type Timeline } from './calendar.js';
import { plansOf } from './plans.js';

export interface TimeCohort extends Account {
  kind: 'time';
  sample: TimeSample & { rows: number; system?: undefined };
  planNames: string[];
  timeline: Timeline;
  following: Following;
  /** For each column of the panel, on its rows. */
  series: { variable: string; series: Series }[];
  /** The place among the origins of the unit whose own trajectory is shown. */
  shown: number;
  /** Rows of the panel that a gap follows. */
  gaps: Int32Array;
  dropouts: number;
  hasClusters: boolean;
}

function layoutOf({ blueprint: { steps = [] }, estimate }: Question, source: Source): Layout & { read: Series[] } {
  const all = steps.flatMap((model) => source.seriesOf(model.name).map((series) => ({ model, series })));
  const placesOf = (name: string): number[] => all.flatMap(({ model }, place) => (model.name === name ? place : []));
  const columns = all.map(({ model: { name, causes, ...model }, series: { label } }, place) => ({
    ...model,
    variable: name,
    label,
    causes: [
      ...causes.flatMap((cause) => placesOf(cause.name).map((column) => ({ column, lag: cause.lag }))),
      // The columns of one variable are modelled in turn.
      ...placesOf(name).flatMap((column) => (column < place && model.role !== 'static' ? { column, lag: 0 } : [])),
    ],
  }));
  return {
    columns,
    treatments: valuesOf(estimate.treatments).flatMap(placesOf),
    outcomes: valuesOf([estimate.outcome, ...estimate.otherOutcomes]).flatMap(placesOf),
    read: all.map(({ series }) => series),
  };
}

export function gatherOverTime(question: Question, source: Source): TimeCohort {
  const { estimate } = question;
  const { table, model } = source;
  const { read, ...layout } = layoutOf(question, source);
  const [[unit], [time], [cluster]] = [unitName, timeName, clusterName].map((name) => source.seriesOf(name));
  const place = model.data?.span ?? estimate.questionSpan;
  const timeline = blaming(place, () => timelineOf(table, unit, time));
  const values = blaming(place, () =>
    filledColumns(
      layout,
      read.map((own) => own.values),
      timeline,
      table,
    ),
  );
  const filled = read.map((series, j) => ({
    ...series,
    values: values[j],
    ...(layout.columns[j].role === 'clock' && { levels: undefined, isDate: false }),
  }));
  const selected = selectionOf(estimate, {
    ...source,
    seriesOf: (name) => filled.filter((_, j) => layout.columns[j].variable === name),
  });
  const rows = timeline.order.filter(
    (row) => selected[row] === 1 && isComplete(layout, values, row) && !Number.isNaN(cluster.values[row]),
  );
  const isKept = new Set(rows);
  const dropped = indicesWhere(table.rows, (row) => selected[row] !== 0 && !isKept.has(row));
  const missing = gapsIn(
    [
      ...filled.filter((_, j) => layout.columns[j].isHistory),
      unit,
      time,
      ...(cluster.column === unit.column ? [] : [cluster]),
    ],
    dropped,
  );

  const series = filled.map((own, j) => ({ variable: layout.columns[j].variable, series: seriesOn(own, rows) }));
  const panel: Panel = {
    ...panelOf(layout, [], rows, timeline),
    columns: layout.columns.map((column, j) => ({ ...column, levels: series[j].series.levels })),
    values: series.map((own) => own.series.values),
  };
  const { units, steps } = timeline;
  const lasts = indicesWhere(rows.length, (i) => units[rows[i]] !== units[rows[i + 1]]);
  if (
    lasts.length < 2 ||
    (panel.columns.some(({ causes }) => causes.some(({ lag }) => lag > 0)) && !panel.position.includes(1))
  ) {
    const after = dropped.length > 0 ? ` once rows with missing values are dropped (${describeGaps(missing)})` : '';
    const message = `A trajectory needs at least 2 units, and some with consecutive steps. The data have ${counted(lasts.length, 'unit')} in ${counted(rows.length, 'row')}${after}.`;
    fail({ code: 'bad-value', message, span: estimate.questionSpan });
  }
  requireRepeatedLevels(
    estimate,
    series.map((own) => own.series),
  );
  const notes = [estimate.outcome, ...estimate.otherOutcomes].flatMap((outcome, k) => {
    const own = series[layout.outcomes[k]].series;
    requireVaryingOutcome(
      { ...estimate, outcome },
      own.values.filter((value) => !Number.isNaN(value)),
    );
    return outcomeOf({ ...estimate, outcome }, own, model.variables.get(outcome.value)?.type === 'binary').notes;
  });

  // A unit has left early if others went on both later and for longer.
  const spans = tabulate(lasts.length, (k) => steps[rows[lasts[k]]] - steps[rows[k > 0 ? lasts[k - 1] + 1 : 0]]);
  const [latest, longest] = [pick(pick(steps, rows), lasts), spans].map((own) => own.reduce((a, b) => Math.max(a, b)));
  const early = lasts.filter((last, k) => steps[rows[last]] < latest && spans[k] < longest);
  const gaps = indicesWhere(
    rows.length - 1,
    (i) => units[rows[i]] === units[rows[i + 1]] && panel.position[i + 1] === 0,
  );
  const leaves = new Uint8Array(rows.length);
  for (const row of [...early, ...gaps]) leaves[row] = 1;
  const origins = originsOf(estimate, lasts);
  const {
    plans,
    planNames,
    notes: ofPlans,
  } = plansOf(
    estimate,
    layout.treatments.map((j) => series[j].series),
  );
  return {
    kind: 'time',
    rows,
    dropped: dropped.length,
    missing,
    unselected: sumOver(table.rows, (row) => Number(selected[row] === 0)),
    otherLevels: 0,
    covariates: [],
    notes: [
      ...notes,
      ...ofPlans,
      ...(origins.length < lasts.length
        ? [
            `The plans are not followed in ${counted(lasts.length - origins.length, 'unit')} with fewer than ${counted(estimate.after?.value ?? 0, 'row')}.`,
          ]
        : []),
    ],
    sample: { panel, origins, plans, leaves, rows: rows.length, clusters: clustersOf(pick(cluster.values, rows)) },
    planNames,
    timeline,
    following: {
      layout: { ...layout, columns: panel.columns },
      calendar: timeline.calendar,
      unit: table.header[unit.column],
      time: table.header[time.column],
    },
    series,
    shown: shownUnitOf(estimate, origins, panel, (origin) => timeline.unitOf(rows[origin])),
    gaps,
    dropouts: early.length,
    hasClusters: cluster.column !== unit.column,
  };
}

function originsOf({ after }: Estimate, lasts: Int32Array): Int32Array {
  if (!after) return lasts;
  const origins = lasts
    .map((_, k) => (k > 0 ? lasts[k - 1] : -1) + after.value)
    .filter((origin, k) => origin <= lasts[k]);
  if (origins.length === 0)
    fail({ code: 'bad-value', message: `No unit has ${counted(after.value, 'complete row')}.`, span: after.span });
  return origins;
}

/** The one that `unit` names, or else the first with the longest history. */
function shownUnitOf(
  { unit }: Estimate,
  origins: Int32Array,
  { position }: Panel,
  nameOf: (origin: number) => unknown,
): number {
  if (!unit) return origins.reduce((best, origin, k) => (position[origin] > position[origins[best]] ? k : best), 0);
  const names = Array.from(origins, (origin) => String(nameOf(origin)));
  const place = names.indexOf(String(unit.value));
  if (place >= 0) return place;
  const meant = closest(String(unit.value), names.slice(0, 10_000)) ?? names[0];
  return fail({
    code: 'bad-value',
    message: `No plan starts in a unit ${writeLiteral(unit.value)}. There is, for example, ${writeLiteral(meant)}.`,
    span: unit.span,
  });
}
