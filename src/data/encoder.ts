// How a fit's covariates were made from columns, so that new rows can be coded alike.
import { InputError } from '../model/finding.js';
import type { Literal } from '../model/model.js';
import { writeLiteral } from '../model/names.js';
import { rangeOf, sumOver } from '../stats/vector.js';
import { counted, rounded } from '../wording/phrases.js';
import { columnsOf } from './bindings.js';
import { levelsIn, type Feature } from './design.js';
import type { FileTable } from './file-table.js';
import { readSeries } from './read-series.js';
import { columnBehind, levelIndex, listLevels, type Series } from './series.js';
import type { Table } from './table.js';

/** It is part of the stored format, like the `Encoder`. */
export interface ColumnCoding {
  variable: string;
  label: string;
  /** Its name in the file. */
  column: string;
  /** The levels that the fit saw, and any codes behind them; or else the range of the numbers. */
  levels?: Literal[];
  codes?: number[];
  range?: [number, number];
  isDate?: boolean;
  /** Its variable's own marks of a missing value. */
  na?: string;
}

export interface Encoder {
  columns: ColumnCoding[];
  features: Feature[];
}

export function codingOf(variable: string, series: Series, table: Pick<Table, 'header'>): ColumnCoding {
  const { label, values, codes, isDate, na } = series;
  const named = { variable, label, column: columnBehind(series, table), na };
  if (!series.levels) {
    const known = values.filter((value) => !Number.isNaN(value));
    return {
      ...named,
      isDate,
      range: rangeOf(known),
    };
  }
  const levels = levelsIn(series);
  return { ...named, levels, codes: codes?.filter((_, index) => levels.includes(series.levels?.[index] ?? NaN)) };
}

export function indexOfColumn({ variable, column }: ColumnCoding, table: Table): number {
  const span = { start: 0, end: 0 };
  return columnsOf({ name: variable, binding: { kind: 'column', column, span } }, table)[0];
}

/** A column of new rows, with the stored levels' codes. A level that the fit never saw is an error. */
function recode(coding: ColumnCoding, table: Table): Series {
  const { label, levels, codes } = coding;
  const name = writeLiteral(coding.column);
  const read = readSeries(table, indexOfColumn(coding, table), levels ? 'category' : 'real', coding.na);
  if (!levels) {
    if (Boolean(read.isDate) === Boolean(coding.isDate)) return { ...read, label };
    const kinds = read.isDate ? ['dates', 'numbers'] : ['numbers', 'dates'];
    throw new InputError(
      'bad-value',
      `Column ${name} of ${table.shown} has ${kinds[0]}, but the run was fitted on ${kinds[1]}.`,
    );
  }
  const known = { ...read, label, levels, codes };
  const found = read.levels ?? [];
  const indices = found.map(
    (level, i) =>
      [level, read.codes?.[i] ?? level, Number(level)]
        .map((own) => levelIndex(known, own))
        .find((index) => index >= 0) ?? -1,
  );
  const row = read.values.findIndex((code) => indices[code] < 0);
  if (row < 0) return { ...known, values: read.values.map((code) => indices[code] ?? NaN) };
  const unseen = listLevels(found.filter((_, i) => indices[i] < 0));
  throw new InputError(
    'bad-value',
    `Column ${name} has ${unseen}, first in ${table.place(row)}, which the run never saw. It knows ${listLevels(levels)}. Correct or remove those rows.`,
  );
}

export async function readCoded(table: FileTable, codings: ColumnCoding[]): Promise<Series[]> {
  await table.load(
    codings.map((coding) => ({ index: indexOfColumn(coding, table), asWritten: coding.levels !== undefined })),
  );
  return codings.map((coding) => recode(coding, table));
}

export function describeExtrapolation({ column, range, isDate }: ColumnCoding, { values }: Series): string[] {
  const outside = range ? sumOver(values.length, (row) => Number(values[row] < range[0] || values[row] > range[1])) : 0;
  const ends = isDate ? '' : `, ${(range ?? []).map((end) => rounded(end)).join(' to ')}`;
  return outside > 0
    ? [`${writeLiteral(column)} is outside the range that the run saw${ends}, in ${counted(outside, 'row')}.`]
    : [];
}
