import { resolve } from 'node:path';
import { DatasetCache } from '../cohort/dataset.js';
import { chooseTable } from '../data/file-table.js';
import { starterModel } from '../data/starter.js';
import { dataOptionsOf } from '../model/data-options.js';

/** A starter model over a table. `written` is the path for its `data` statement, when that is not `path`. */
export async function init(path: string, options: { sheet?: string; written?: string } = {}): Promise<string> {
  const tables = await new DatasetCache().tables(resolve(path), path, {
    ...dataOptionsOf(undefined),
    sheet: options.sheet,
  });
  return starterModel(chooseTable(tables, []), (options.written ?? path).replaceAll('\\', '/'));
}
