import { InputError } from '../model/finding.js';
import type { VariableType } from '../model/model.js';
import { fromClause, writeLiteral, writeName } from '../model/names.js';
import { wrapList } from '../wording/wrap.js';
import { namedColumnsOf, namesFor } from './columns.js';
import type { FileTable } from './file-table.js';
import { readSeries } from './read-series.js';
import { isTruthValued } from './series.js';
import { looksLikeIdentifier } from './suspects.js';

interface Declaration {
  column: string;
  type: VariableType;
  remark?: string;
}

export function dataStatement({ sheet }: FileTable, path: string, options: string[] = []): string {
  const all = [...(sheet === undefined ? [] : [`sheet: ${writeLiteral(sheet)}`]), ...options];
  return `data ${writeLiteral(path)}${all.length > 0 ? ` (${all.join(', ')})` : ''}`;
}

/** A model that declares each column of a table. `path` is what its `data` statement should say. */
export async function starterModel(table: FileTable, path: string): Promise<string> {
  const { header } = table;
  const usable = namedColumnsOf(table);
  await table.load(usable.map((index) => ({ index, asWritten: false })));
  const declarations = usable.map((index) => declarationOf(table, index));
  const names = namesFor(declarations.map(({ column }) => column));

  const lines: string[] = [];
  for (let i = 0; i < declarations.length;) {
    const { column, type, remark } = declarations[i];
    const isListed = (j: number): boolean =>
      j < declarations.length &&
      names[j] === declarations[j].column &&
      !declarations[j].remark &&
      declarations[j].type === type;
    const run: string[] = [];
    while (isListed(i)) run.push(writeName(declarations[i++].column));
    if (run.length > 0) lines.push(...wrapList('variable ', run, `: ${type}`));
    else
      lines.push(
        ...(remark ? [`// ${remark.replace(/\s+/g, ' ')}`] : []),
        `variable ${writeName(names[i])}: ${type}${fromClause(names[i++], column)}`,
      );
  }
  const repeated = [...new Set(header.filter((name, index) => name !== '' && !usable.includes(index)))];
  return [
    dataStatement(table, path),
    '',
    ...lines,
    ...repeated.map(
      (name) => `// Several columns are called ${writeLiteral(name.replace(/\s+/g, ' '))}. Rename them to use them.`,
    ),
    '',
    '// Remove what you do not need, draw what causes what, and ask a question:',
    '//   confounder -> t, y',
    '//   t -> y',
    '//   estimate effect: ate of t on y',
    '',
  ].join('\n');
}

function declarationOf(table: FileTable, index: number): Declaration {
  const column = table.header[index];
  try {
    const series = readSeries(table, index, undefined);
    const remark = looksLikeIdentifier(series)
      ? 'This looks like an identifier, which cannot be adjusted for.'
      : series.caution;
    if (series.levels)
      return { column, type: series.levels.length === 2 || isTruthValued(series) ? 'binary' : 'category', remark };
    const isCount = !series.isDate && !series.values.some((value) => value < 0 || value % 1 > 0);
    return { column, type: isCount ? 'count' : 'real', remark };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { column, type: 'real', remark: error.message };
  }
}
