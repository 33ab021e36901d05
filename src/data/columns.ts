// The columns of a table, before any model says how to read them.
import { InputError } from '../model/finding.js';
import { plainName, uniqueNames } from '../model/names.js';
import type { ColumnSummary } from '../model/starter.js';
import type { FileTable } from './file-table.js';
import { readSeries } from './read-series.js';
import { isTruthValued, withLevels, type Series } from './series.js';
import { summaryOf } from './summary.js';
import { looksLikeIdentifier } from './suspects.js';

const mostCodes = 20;

export interface Column extends ColumnSummary {
  /** Absent if it cannot be read, and then the summary says why. */
  series?: Series;
}

/** Those that have a name of their own. */
export function namedColumnsOf({ header }: FileTable): number[] {
  return [...header.keys()].filter(
    (index) => header[index] !== '' && header.indexOf(header[index]) === header.lastIndexOf(header[index]),
  );
}

/** A variable's name for each column. Those that need no change claim theirs first. */
export function namesFor(columns: string[]): string[] {
  const plain = columns.map(plainName);
  const order = [...plain.keys()].sort((a, b) => Number(plain[a] !== columns[a]) - Number(plain[b] !== columns[b]));
  const unique = uniqueNames(order.map((i) => plain[i]));
  return columns.map((_, i) => unique[order.indexOf(i)]);
}

function describe(name: string, series: Series): Column {
  const distinct = new Set<number>();
  for (const value of series.values) if (!Number.isNaN(value) && distinct.add(value).size > mostCodes) break;
  const isFew =
    distinct.size <= mostCodes && !series.isDate && (distinct.size === 2 || [...distinct].every(Number.isInteger));
  const levelled = (series.levels ?? isFew) ? withLevels(series) : undefined;
  const counts = (levelled?.levels ?? []).map((level) => ({ level, rows: 0 }));
  for (const code of levelled?.values ?? []) if (!Number.isNaN(code)) counts[code].rows++;
  const seen = counts.filter(({ rows }) => rows > 0);
  const common = { name, series, summary: summaryOf(levelled ?? series) };
  const levels = (seen.length > 2 ? seen.sort((a, b) => b.rows - a.rows) : seen)
    .slice(0, 200)
    .map(({ level }) => level);
  if (distinct.size < 2) return { ...common, kind: 'unusable', levels };
  if (distinct.size === 2 && levelled)
    return { ...common, kind: 'binary', levels, isTruthValued: isTruthValued(levelled) };
  if (looksLikeIdentifier(series)) return { ...common, kind: 'identifier', levels: [] };
  return { ...common, kind: series.levels ? 'category' : isFew ? 'codes' : 'number', levels };
}

export async function readColumns(table: FileTable, indices = namedColumnsOf(table)): Promise<Column[]> {
  await table.load(indices.map((index) => ({ index, asWritten: false })));
  return indices.map((index) => {
    const name = table.header[index];
    try {
      return describe(name, readSeries(table, index, undefined));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { name, summary: error.message, kind: 'unusable', levels: [] };
    }
  });
}
