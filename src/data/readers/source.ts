import type { DataOptions } from '../../model/data-options.js';
import { InputError } from '../../model/finding.js';
import { limits } from '../../model/limits.js';
import { whole } from '../../wording/phrases.js';
import type { Column, DecimalMark } from '../table.js';
import type { DataFile } from './file.js';

export interface ColumnRequest {
  index: number;
  asWritten: boolean;
}

export interface Columns {
  rows: number;
  columns: Column[];
  /** `line 5`, where that says more than the row's number. */
  locate?: (row: number) => string;
  how?: string[];
}

/** One way to see a file as a table: a header, and the rows under it. */
export interface Source {
  header: string[];
  sheet?: string;
  how: string[];
  decimal?: DecimalMark;
  read(requests: ColumnRequest[]): Promise<Columns>;
}

/** Gives the ways to see a file, the likeliest first. */
export type Reader = (file: DataFile, options: DataOptions) => Promise<Source[]>;

export function unreadable(message: string): InputError {
  return new InputError('data-unreadable', message);
}

export function requireSize(shown: string, rows: number, columns: number, kept = 0): void {
  const refuse = (most: number, what: string, advice: string): InputError =>
    new InputError('limit', `${shown} has more than ${whole(most)} ${what}. ${advice}`);
  if (columns > limits.dataColumns) throw refuse(limits.dataColumns, 'columns', 'Keep only those that you need.');
  if (rows > limits.dataRows) throw refuse(limits.dataRows, 'rows', 'Use a sample of them.');
  if (rows * kept > limits.dataCells)
    throw refuse(limits.dataCells, 'cells in the columns that the model uses', 'Use fewer rows or columns.');
}
