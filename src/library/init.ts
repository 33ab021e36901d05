import { resolve } from 'node:path';
import { DatasetCache } from '../cohort/dataset.js';
import { readColumns } from '../data/columns.js';
import { chooseTable, type FileTable } from '../data/file-table.js';
import { firstQuestion } from '../data/first-question.js';
import { starterModel } from '../data/starter.js';
import { dataOptionsOf } from '../model/data-options.js';
import { UsageError } from '../model/finding.js';
import type { ColumnRoles, ColumnSummary } from '../model/starter.js';

export interface InitOptions extends Partial<ColumnRoles> {
  sheet?: string;
  /** The path for the model's `data` statement, when that is not the table's own. */
  written?: string;
}

async function open(path: string, sheet?: string): Promise<FileTable> {
  return chooseTable(await new DatasetCache().tables(resolve(path), path, { ...dataOptionsOf(undefined), sheet }), []);
}

/** With a treatment and an outcome, a model that runs as it is. Without them, one that declares each column of the table. */
export async function init(path: string, { sheet, written = path, ...roles }: InitOptions = {}): Promise<string> {
  const [{ treatment, outcome }, shown] = [roles, written.replaceAll('\\', '/')];
  if (treatment !== undefined && outcome !== undefined)
    return firstQuestion(await open(path, sheet), shown, { ...roles, treatment, outcome });
  if (treatment ?? outcome ?? roles.confounders ?? roles.categories ?? roles.control)
    throw new UsageError('A question needs both a treatment and an outcome.');
  return starterModel(await open(path, sheet), shown);
}

export async function summariseColumns(path: string): Promise<ColumnSummary[]> {
  return (await readColumns(await open(path))).map((column) => ({ ...column, series: undefined }));
}
