// The rows, the units and the plans of a trajectory.
import { clusterName, timeName, unitName } from '../../cohort/design-names.js';
import { blaming, fail } from '../../cohort/faults.js';
import { outcomeOf, requireRepeatedLevels, requireVaryingOutcome } from '../../cohort/measure.js';
import { describeGaps, gapsIn, selectionOf } from '../../cohort/rows.js';
import type { Source } from '../../cohort/source.js';
import { lackOfDose, type Panel } from '../../data/panel.js';
import { columnBehind } from '../../data/series.js';
import { seriesOn } from '../../data/system.js';
import type { Question } from '../../model/analysis.js';
import { writeName } from '../../model/names.js';
import { clustersOf } from '../../stats/errors.js';
import { indicesWhere, pick, sumOver } from '../../stats/vector.js';
import { counted } from '../../wording/phrases.js';
import { filledColumns, isComplete, positionsOf } from './assemble.js';
import { timelineOf } from './calendar.js';
import type { TimeCohort } from './cohort.js';
import { endingsIn } from './endings.js';
import { layoutOf } from './layout.js';
import { earlyEndsOf, originsOf, shownUnitOf } from './origins.js';
import { plansOf } from './plans.js';

export function gather(question: Question, source: Source): TimeCohort {
  const { estimate } = question;
  const { table, model } = source;
  const { read, notes: ofLayout, ...layout } = layoutOf(question, source);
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
  const outcomes = layout.outcomes.map((j) => layout.columns[j].label);
  const isChosen = (row: number): boolean => selected[row] !== 0;
  const endings = endingsIn(source, timeline, outcomes)
    .map((ending) => ({ ...ending, rows: ending.rows.filter(isChosen) }))
    .filter((ending) => ending.rows.length > 0);
  const panel: Panel = {
    ...layout,
    columns: layout.columns.map((column, j) => {
      const absorbing = outcomes.includes(column.label) && endings.find(({ label }) => label === column.label)?.values;
      return { ...column, levels: series[j].series.levels, ...(absorbing && { absorbing }) };
    }),
    rows: rows.length,
    position: positionsOf(rows, timeline),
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
    const seen = own.values.filter((value) => !Number.isNaN(value));
    requireVaryingOutcome({ ...estimate, outcome }, seen);
    return [
      ...outcomeOf({ ...estimate, outcome }, own, model.variables.get(outcome.value)?.type === 'binary', true).notes,
      ...(seen.length < rows.length
        ? [
            `${writeName(own.label)} is empty in ${counted(rows.length - seen.length, 'row')}, which serve as history only.`,
          ]
        : []),
    ];
  });

  const early = earlyEndsOf(lasts, pick(steps, rows));
  const gaps = indicesWhere(
    rows.length - 1,
    (i) => units[rows[i]] === units[rows[i + 1]] && panel.position[i + 1] === 0,
  );
  const ended = new Set(endings.flatMap((ending) => Array.from(ending.rows, (row) => units[row])));
  const dropouts = early.filter((i) => !ended.has(units[rows[i]])).length;
  const leaves = new Uint8Array(rows.length);
  for (const row of [...early, ...gaps]) leaves[row] = 1;
  const { origins, notes: ofOrigins } = originsOf(estimate, lasts, panel);
  const {
    plans,
    planNames,
    notes: ofPlans,
  } = plansOf(
    estimate,
    layout.treatments.map((j) => series[j].series),
  );
  for (const step of plans.flat())
    layout.treatments.forEach((column, k) => {
      if (lackOfDose(panel, column, (own) => Float64Array.of(step[layout.treatments.indexOf(own)]))(0)) step[k] = 0;
    });
  return {
    kind: 'time',
    rows,
    dropped: dropped.length,
    missing,
    unselected: sumOver(table.rows, (row) => Number(selected[row] === 0)),
    otherLevels: 0,
    covariates: [],
    bounds: series[layout.outcomes[0]].series.levels ? [0, 1] : [-Infinity, Infinity],
    notes: [...notes, ...ofPlans, ...ofLayout, ...ofOrigins],
    sample: {
      panel,
      origins,
      plans,
      leaves,
      hasDropout: dropouts + gaps.length > 0,
      rows: rows.length,
      clusters: clustersOf(pick(cluster.values, rows)),
    },
    planNames,
    timeline,
    following: {
      layout: { ...layout, columns: panel.columns },
      calendar: timeline.calendar,
      unit: columnBehind(unit, table),
      time: columnBehind(time, table),
    },
    series,
    shown: shownUnitOf(estimate, origins, panel, (origin) => timeline.unitOf(rows[origin])),
    gaps,
    dropouts,
    endings,
    isClusteredByUnit: cluster.column === unit.column,
  };
}
