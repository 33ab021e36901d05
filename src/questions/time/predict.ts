// Fills in the outcomes of rows that carry a planned treatment.
import { describeExtrapolation, indexOfColumn, readCoded } from '../../data/encoder.js';
import { historyNeeded, isForecast } from '../../data/panel.js';
import { readSeries } from '../../data/read-series.js';
import type { Series } from '../../data/series.js';
import type { Table } from '../../data/table.js';
import { loadAs } from '../../estimators/descriptor.js';
import type { TimeEstimator } from '../../estimators/time/forecasts.js';
import { InputError } from '../../model/finding.js';
import { indicesWhere, pick, tabulate } from '../../stats/vector.js';
import type { RunContext } from '../../tasks/context.js';
import { counted } from '../../wording/phrases.js';
import type { NewRows, Predicted, StoredModels } from '../kind-contract.js';
import { filledColumns, isComplete, positionsOf } from './assemble.js';
import { timelineOf, type Following } from './calendar.js';
import { predictionNames } from './fit.js';
import type { TimeKept } from './stored.js';

export async function predict(
  { members: [{ encoder, model }], following }: StoredModels & TimeKept,
  { descriptor, table }: NewRows,
  context: RunContext,
): Promise<Predicted> {
  const estimator = await loadAs('time', descriptor);
  const [unit, time] = [following.unit, following.time].map((column) =>
    indexOfColumn({ variable: column, label: column, column }, table),
  );
  await table.load([
    { index: unit, asWritten: true },
    { index: time, asWritten: false },
  ]);
  const { na } = encoder.columns.find(({ column }) => column === following.time) ?? {};
  const [units, times] = [readSeries(table, unit, 'category'), readSeries(table, time, 'real', na)];
  const codings = encoder.columns.filter((_, j) => following.layout.columns[j].role !== 'clock');
  const series = await readCoded(table, codings);
  const all = encoder.columns.map((coding) => series[codings.indexOf(coding)] ?? times);
  const { columns, warnings } = await predictOverTime(
    estimator,
    model as never,
    following,
    table,
    [units, times, ...all],
    context,
  );
  return {
    columns,
    warnings: [...warnings, ...codings.flatMap((coding, i) => describeExtrapolation(coding, series[i]))],
  };
}

/** A row with an empty outcome is forecast from the last complete row before it, through the treatments in between. */
async function predictOverTime(
  { forecast }: Pick<TimeEstimator<never>, 'forecast'>,
  model: never,
  { layout, calendar }: Following,
  table: Table,
  [unit, time, ...series]: Series[],
  context: RunContext,
): Promise<{ columns: Record<string, (number | null)[]>; warnings: string[] }> {
  const timeline = timelineOf(table, unit, time, calendar);
  const { order, units, steps } = timeline;
  const values = filledColumns(
    layout,
    series.map((own) => own.values),
    timeline,
    table,
  );
  const history = order.filter((row) => isComplete(layout, values, row));
  const panel = {
    ...layout,
    rows: history.length,
    position: positionsOf(history, timeline),
    values: values.map((own) => pick(own, history)),
  };
  const isEmpty = (row: number): boolean => layout.outcomes.some((column) => Number.isNaN(values[column][row]));
  const goesOn = (i: number): boolean =>
    units[order[i]] === units[order[i - 1]] &&
    steps[order[i]] === steps[order[i - 1]] + 1 &&
    layout.treatments.every((column) => !Number.isNaN(values[column][order[i]]));

  const runs: { origin: number; rows: number[] }[] = [];
  for (let i = 0, origin = 0; i < order.length; i++) {
    if (order[i] !== history[origin]) continue;
    const rows: number[] = [];
    while (goesOn(i + rows.length + 1) && rows.at(-1) !== (history.at(origin + 1) ?? -1))
      rows.push(order[i + rows.length + 1]);
    if (rows.some(isEmpty) && panel.position[origin] + 1 >= historyNeeded(layout)) runs.push({ origin, rows });
    origin++;
  }
  const names = predictionNames(layout.outcomes.map((column) => layout.columns[column].variable));
  const columns = names.map(() => Array<number | null>(table.rows).fill(null));
  // Runs of a like length go together, each holding its last treatment to the longest one's end.
  for (const size of new Set(runs.map(({ rows }) => Math.ceil(Math.log2(rows.length))))) {
    const alike = runs.filter(({ rows }) => Math.ceil(Math.log2(rows.length)) === size);
    const all = Array.from({ length: alike.reduce((most, { rows }) => Math.max(most, rows.length), 0) }, (_, step) =>
      values.map((own) => tabulate(alike.length, (k) => own[alike[k].rows[Math.min(step, alike[k].rows.length - 1)]])),
    );
    const treatments = all.map((step) => layout.treatments.map((column) => step[column]));
    const ahead = await forecast(
      model,
      panel,
      { origins: Int32Array.from(alike, ({ origin }) => origin), treatments, known: all },
      context,
    );
    alike.forEach(({ rows }, k) =>
      rows.slice(0, ahead.length).forEach((row, step) =>
        layout.outcomes.forEach((column, outcome) => {
          if (!Number.isFinite(ahead[step][outcome][k]))
            throw new InputError('bad-value', `The values before ${table.place(row)} are too extreme to predict from.`);
          if (Number.isNaN(values[column][row])) columns[outcome][row] = ahead[step][outcome][k];
        }),
      ),
    );
  }
  const left = indicesWhere(table.rows, (row) => isEmpty(row) && columns.every((own) => own[row] === null));
  const partial = runs.flatMap(({ rows }) =>
    rows.filter(
      (row, i) =>
        rows.slice(i).some(isEmpty) &&
        layout.columns.some((own, j) => isForecast(own) && !Number.isNaN(values[j][row])),
    ),
  );
  const reach = `A row needs its treatment, and an unbroken run of rows with theirs back to ${counted(historyNeeded(layout), 'complete row')}; msm reaches only as far as its run's horizon.`;
  return {
    columns: Object.fromEntries(names.map((name, k) => [name, columns[k]])),
    warnings: [
      ...(left.length > 0
        ? [
            `There is no prediction for ${counted(left.length, 'row')} with an empty outcome, the first being ${table.place(left[0])}. ${reach}`,
          ]
        : []),
      ...(partial.length > 0
        ? [
            `The forecast passes through ${counted(partial.length, 'partly filled row')}, the first being ${table.place(partial[0])}. gformula and caetc hold a given value in place of their forecast of it, and msm does not read it.`,
          ]
        : []),
      ...(runs.length + left.length === 0
        ? [
            'No row has an empty outcome. Add a row for each future step, with its unit, its time and the planned treatment.',
          ]
        : []),
    ],
  };
}
