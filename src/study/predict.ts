// A stored run, applied to new rows.
import { resolve } from 'node:path';
import { DatasetCache } from '../cohort/dataset.js';
import { describeGaps, gapsIn } from '../cohort/rows.js';
import { UnknownColumn } from '../data/bindings.js';
import { encode } from '../data/design.js';
import { describeExtrapolation, indexOfColumn, readCoded } from '../data/encoder.js';
import { chooseTable, type FileTable } from '../data/file-table.js';
import { readSeries } from '../data/read-series.js';
import type { Series } from '../data/series.js';
import type { Variables } from '../data/system.js';
import { loadAs, type Descriptor } from '../estimators/descriptor.js';
import { forKind, workerOfRun } from '../estimators/registry.js';
import { InputError, messageOf } from '../model/finding.js';
import type { Literal } from '../model/model.js';
import { alongAverageCurve } from '../questions/common/adapters.js';
import { atGrids, gridsOf, indexOfBest, meanResponses, type Responder } from '../questions/doses/best.js';
import type { Following } from '../questions/time/calendar.js';
import { predictOverTime } from '../questions/time/predict.js';
import { within } from '../stats/inference/contrasts.js';
import { Matrix } from '../stats/matrix.js';
import { indicesWhere, pick } from '../stats/vector.js';
import type { Fitted, StoredRun } from '../store/runs.js';
import type { RunContext } from '../tasks/context.js';
import { counted } from '../wording/phrases.js';

type Cell = Literal | null;

interface Answers {
  columns: Record<string, Cell[]>;
  warnings: string[];
}

/** Rows whose curves are in memory together. */
const rowsAtOnce = 20_000;

export async function predictRows(
  { estimator, chosen, estimand, event }: StoredRun['result'],
  fitted: Fitted | undefined,
  { data: path, out }: { data: string; out?: string },
  context: RunContext,
): Promise<Answers> {
  if (!fitted)
    throw new InputError(
      'estimator-mismatch',
      `This run has one ${estimand} for all rows, so it cannot predict. Ask for cate, curve, counterfactual or trajectory, and run it again.`,
    );
  const worker = workerOfRun({ estimator, chosen });
  if (!worker) throw unknown(estimator);
  const { columns: codings } = fitted.members[0].encoder;
  const table = chooseTable(
    await new DatasetCache().tables(resolve(path), path, fitted.reading),
    codings.map(({ column }) => column),
  );
  if (fitted.picturing) {
    const loaded = await loadAs('images', worker);
    const { predictImages } = await import('../questions/images/predict.js');
    return predictImages(loaded, fitted.members[0], fitted.picturing, { table, path, out }, context);
  }
  if (fitted.following) return overTime(worker, fitted.members[0], fitted.following, table, context);
  const series = await readCoded(table, codings);
  const exposure = await exposureOf(fitted, table);
  const complete = indicesWhere(table.rows, (row) => series.every(({ values }) => !Number.isNaN(values[row])));
  const names = fitted.dosing
    ? ['prediction', ...(fitted.dosing.levels.length > 1 ? ['best_treatment'] : []), 'best_dose', 'best_prediction']
    : (fitted.intervening?.columns.map(({ name }) => name) ?? ['effect']);
  const columns = Object.fromEntries(names.map((name) => [name, Array<Cell>(table.rows).fill(null)]));

  for (let first = 0; first < complete.length; first += rowsAtOnce) {
    const rows = complete.subarray(first, first + rowsAtOnce);
    const picked = series.map((own) => ({ ...own, values: pick(own.values, rows) }));
    const seriesOf = (variable: string): Series[] => picked.filter((_, i) => codings[i].variable === variable);
    const members = fitted.members.map(({ encoder, model }) => ({
      model: model as never,
      x: encode(encoder.features, seriesOf, rows.length),
    }));
    const answers = fitted.dosing
      ? await alongCurves(worker, members, fitted.dosing, Array.from(rows, exposure.at), context)
      : fitted.intervening
        ? await underInterventions(
            worker,
            members[0].model,
            new Map(codings.map(({ variable }) => [variable, seriesOf(variable)])),
            fitted.intervening,
            context,
          )
        : await effectsOf(worker, members, fitted.largestEffect ?? (event === undefined ? Infinity : 1), context);
    rows.forEach((row, i) => {
      for (const name of names) {
        const value = (columns[name][row] = answers[i][name] ?? null);
        if (typeof value === 'number' && !Number.isFinite(value))
          throw new InputError('bad-value', `The values in ${table.place(row)} are too extreme to predict from.`);
      }
    });
  }
  const lacking = table.rows - complete.length;
  const gaps =
    lacking > 0
      ? [
          `There is no answer for ${counted(lacking, 'row')} with missing values: ${describeGaps(gapsIn(series, indicesWhere(table.rows)))}.`,
        ]
      : [];
  return {
    columns,
    warnings: [
      ...gaps,
      ...codings.flatMap((coding, i) => describeExtrapolation(coding, series[i])),
      ...exposure.warnings,
    ],
  };
}

type Members = { model: never; x: Matrix }[];
type Row = Record<string, Cell | undefined>;
type Exposure = { level: number; dose: number } | undefined;

const unknown = (estimator: string): InputError =>
  new InputError('unknown-estimator', `This release cannot predict with ${estimator}.`);

async function overTime(
  estimator: Descriptor,
  { encoder, model }: Fitted['members'][number],
  following: Following,
  table: FileTable,
  context: RunContext,
): Promise<Answers> {
  const loaded = await loadAs('time', forKind(estimator, 'time'));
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
    loaded,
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

async function effectsOf(
  estimator: Descriptor,
  members: Members,
  largest: number,
  context: RunContext,
): Promise<Row[]> {
  const apply = (await loadAs('arms', estimator)).predict;
  if (!apply) throw unknown(estimator.name);
  const effects = new Float64Array(members[0].x.rows);
  for (const { model, x } of members)
    (await apply(model, x, context)).forEach((effect, row) => (effects[row] += effect / members.length));
  return Array.from(effects, (effect) => ({ effect: within([-largest, largest], effect) }));
}

async function underInterventions(
  estimator: Descriptor,
  model: never,
  rows: Variables,
  { columns }: NonNullable<Fitted['intervening']>,
  context: RunContext,
): Promise<Row[]> {
  const apply = (await loadAs('interventions', estimator)).apply;
  if (!apply) throw unknown(estimator.name);
  const answers = await apply(
    model,
    rows,
    columns.map(({ intervention }) => intervention),
    context,
  );
  return Array.from(answers[0], (_, row) => Object.fromEntries(columns.map(({ name }, i) => [name, answers[i][row]])));
}

async function alongCurves(
  estimator: Descriptor,
  members: Members,
  dosing: NonNullable<Fitted['dosing']>,
  exposures: Exposure[],
  context: RunContext,
): Promise<Row[]> {
  const respond =
    estimator.kind === 'interventions'
      ? alongAverageCurve
      : (await loadAs('doses', forKind(estimator, 'doses'))).respond;
  const { levels, choices, prefer, bounds } = dosing;
  const responders = members.map(({ model, x }): Responder => ({
    x,
    respond: (queries) => respond(model, queries, context),
  }));
  const byLevel = levels.map((_, code) => indicesWhere(exposures.length, (row) => exposures[row]?.level === code));
  const own = await meanResponses(
    responders,
    (x) =>
      byLevel.map((rows, level) => ({
        x: x.pickRows(rows),
        level,
        doses: new Matrix(
          rows.length,
          1,
          Float64Array.from(rows, (row) => exposures[row]?.dose ?? 0),
        ),
      })),
    bounds,
  );
  const curves = await meanResponses(responders, atGrids(gridsOf(dosing)), bounds);
  const answers = exposures.map((_, row): Row => {
    if (choices.length === 0) return {};
    const outcomes = curves.flatMap((curve) => [...curve.row(row)]);
    const best = indexOfBest(outcomes, prefer);
    const { label, hasDose } = levels[choices[best].level];
    return { best_treatment: label, best_dose: hasDose ? choices[best].dose : null, best_prediction: outcomes[best] };
  });
  byLevel.forEach((rows, level) => rows.forEach((row, i) => (answers[row].prediction = own[level].values[i])));
  return answers;
}

/** Each row's own treatment and dose, where the file gives them. */
async function exposureOf(
  { dosing, exposure: codings = [] }: Fitted,
  table: FileTable,
): Promise<{ at: (row: number) => Exposure; warnings: string[] }> {
  if (!dosing) return { at: () => undefined, warnings: [] };
  let series: Series[];
  try {
    series = await readCoded(table, codings);
  } catch (error) {
    if (!(error instanceof UnknownColumn)) throw error;
    return { at: () => undefined, warnings: [`Only the best doses are given. ${messageOf(error)}`] };
  }
  const at = (row: number): Exposure => {
    const level = series.length > 1 ? series[0].values[row] : 0;
    if (Number.isNaN(level)) return undefined;
    const { hasDose, range } = dosing.levels[level];
    const dose = hasDose ? series[series.length - 1].values[row] : range[0];
    return Number.isNaN(dose) ? undefined : { level, dose };
  };
  const all = Array.from({ length: table.rows }, (_, row) => at(row));
  const lacking = all.filter((own) => !own).length;
  const outside = all.filter(
    (own) => own && (own.dose < dosing.levels[own.level].range[0] || own.dose > dosing.levels[own.level].range[1]),
  ).length;
  return {
    at,
    warnings: [
      ...(lacking > 0 ? [`There is no prediction for ${counted(lacking, 'row')} without a treatment or dose.`] : []),
      ...(outside > 0 ? [`The dose is outside the range that the run saw in ${counted(outside, 'row')}.`] : []),
    ],
  };
}
