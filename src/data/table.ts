import type { DataOptions } from '../model/data-options.js';

export type Column = NumberColumn | TextColumn;

/** A column whose cells are all numbers. NaN is a missing value. */
export interface NumberColumn {
  name: string;
  numbers: Float64Array;
  /** Stata's value labels. */
  labels?: ReadonlyMap<number, string>;
}

/** A column with each distinct cell kept once. */
export interface TextColumn {
  name: string;
  /** Distinct cells, tidied, in order of first appearance. */
  cells: string[];
  /** For each row, an index into `cells`, or −1 for a missing value. */
  codes: Int32Array;
}

export type DecimalMark = '.' | ',';

export interface Table {
  /** The file as the user wrote it, for messages. */
  shown: string;
  sha256: string;
  header: string[];
  rows: number;
  options: DataOptions;
  /** The mark that the file as a whole shows, for a column that does not show its own. */
  decimal?: DecimalMark;
  /** How the file was read, in sentences. */
  how: string[];
  /** With `asWritten`, numbers keep their spelling, so that the codes 007 and 7 stay apart. */
  column(index: number, asWritten?: boolean): Column;
  /** Where a row is, for messages: `row 4 (line 5) of a.csv`. */
  place(row: number): string;
}

/** What is needed of a table once its columns are read. */
export type RowPlaces = Pick<Table, 'shown' | 'sha256' | 'header' | 'rows' | 'place'>;

export function asText(column: Column): TextColumn {
  if ('cells' in column) return column;
  const indices = new Map<number, number>();
  const codes = Int32Array.from(column.numbers, (value) => {
    if (!Number.isNaN(value) && !indices.has(value)) indices.set(value, indices.size);
    return indices.get(value) ?? -1;
  });
  return { name: column.name, cells: Array.from(indices.keys(), String), codes };
}
