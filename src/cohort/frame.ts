// A question's own columns as plain data, which can be altered, sent to another process and answered again.
import type { Series } from '../data/series.js';
import type { Question } from '../model/analysis.js';
import { valuesOf, type Model } from '../model/model.js';
import { clustersOf, type Clusters } from '../stats/errors.js';
import type { Random } from '../stats/random.js';
import { indicesWhere, pick } from '../stats/vector.js';
import { possibleAuxiliaries } from './auxiliaries.js';
import { clusterName, strataName, unitName } from './design-names.js';
import { variablesOf } from './rows.js';
import type { Source } from './source.js';

export interface Frame {
  model: Model;
  question: Question;
  header: string[];
  rows: number;
  series: Map<string, Series[]>;
}

/** A chosen unit is left out, as only the estimate's value is wanted again. Subgroups stay, since they can change its models. */
export function briefQuestion(question: Question): Question {
  return { ...question, estimate: { ...question.estimate, unit: undefined } };
}

export function frameOf(question: Question, source: Source): Frame {
  const { header, rows } = source.table;
  const names = [
    // A part of the rows may leave a stratum with one unit.
    ...variablesOf(question).filter((name) => name !== strataName),
    ...possibleAuxiliaries(question, source.model),
    ...valuesOf(question.estimate.otherOutcomes),
  ];
  return {
    model: source.model,
    question: briefQuestion(question),
    header,
    rows,
    series: new Map(names.map((name) => [name, source.seriesOf(name)])),
  };
}

export function onRowsOf(frame: Frame, rows: Int32Array): Frame {
  const own = (all: Series[]): Series[] => all.map((series) => ({ ...series, values: pick(series.values, rows) }));
  return { ...frame, rows: rows.length, series: new Map(Array.from(frame.series, ([name, all]) => [name, own(all)])) };
}

/** With new values of some variables in some rows. */
export function rewritten(
  frame: Frame,
  names: string[],
  rows: Int32Array,
  valueAt: (old: Float64Array, i: number) => number,
): Frame {
  const own = (series: Series): Series => {
    const values = series.values.slice();
    rows.forEach((row, i) => (values[row] = valueAt(series.values, i)));
    return { ...series, values };
  };
  return {
    ...frame,
    series: new Map([
      ...frame.series,
      ...names.map((name) => [name, (frame.series.get(name) ?? []).map(own)] as const),
    ]),
  };
}

/** Each row is its own, when the model names none. */
export function clustersIn({ series, rows }: Frame): Clusters {
  return clustersOf(series.get(clusterName)?.at(0)?.values ?? indicesWhere(rows));
}

/** Draws whole clusters with replacement. One that is drawn twice becomes two, as do its units. */
export function resampled(frame: Frame, random: Random): Frame {
  const { of, count } = clustersIn(frame);
  const rowsOfClusters = Array.from({ length: count }, (): number[] => []);
  of.forEach((cluster, row) => rowsOfClusters[cluster].push(row));
  const drawn = rowsOfClusters.map(() => rowsOfClusters[random.integer(count)]);
  const draws = drawn.flatMap((rows, draw) => rows.map(() => draw));
  const picked = onRowsOf(frame, Int32Array.from(drawn.flat()));
  for (const name of [clusterName, unitName]) {
    const renamed = (series: Series): Series => ({
      ...series,
      levels: undefined,
      values: series.values.map((code, row) => code * count + draws[row]),
    });
    picked.series.set(name, (picked.series.get(name) ?? []).map(renamed));
  }
  return picked;
}

export function sourceOf({ model, header, rows, series }: Frame): Source {
  const table = {
    header,
    rows,
    shown: 'the altered data',
    sha256: '',
    place: (row: number) => `row ${row + 1} of the altered data`,
  };
  return { model, table, seriesOf: (name) => series.get(name) ?? [] };
}
