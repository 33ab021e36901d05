// Columns that a model does not declare, but whose names say that they bear on its outcome.
import { FileTable } from '../data/file-table.js';
import { readSeries } from '../data/read-series.js';
import type { Series } from '../data/series.js';
import type { Question } from '../model/analysis.js';
import { onInputError } from '../model/finding.js';
import type { Dataset, Observations } from './dataset.js';

const mostCompanions = 12;

/** `wanted` judges a column by its name and the outcome's names. */
export async function companionsOf(
  { estimate }: Question,
  { table, memo }: Dataset,
  { series }: Observations,
  wanted: { name: string; wantsColumn(column: string, outcome: string[]): boolean },
): Promise<Series[]> {
  const own = series.get(estimate.outcome.value)?.at(0);
  if (!own || !(table instanceof FileTable)) return [];
  const names = [...new Set([own.label, ...(own.inputs ?? [own.column]).map((column) => table.header[column])])];
  const declared = new Set([...series.values()].flat().map(({ column }) => column));
  const indices = memo
    .get(['companions', names, wanted.name], () =>
      [...table.header.keys()].filter((index) => wanted.wantsColumn(table.header[index], names)),
    )
    .filter((index) => !declared.has(index))
    .slice(0, mostCompanions);
  // A fault in a column that the model does not use is no fault of the model.
  const ignoring = onInputError<Series[]>([]);
  try {
    await table.load(indices.map((index) => ({ index, asWritten: false })));
  } catch (error) {
    return ignoring(error);
  }
  return indices.flatMap((index) =>
    memo.get(['companion', index], () => {
      try {
        return [readSeries(table, index, undefined)];
      } catch (error) {
        return ignoring(error);
      }
    }),
  );
}
