import type { DataOptions } from '../model/data-options.js';
import { writeLiteral } from '../model/names.js';
import { listOf } from '../wording/phrases.js';
import { folded } from './cells/text.js';
import { DataFile } from './readers/file.js';
import {
  requireSize,
  unreadable,
  type ColumnRequest,
  type Columns,
  type Reader,
  type Source,
} from './readers/source.js';
import type { Column, DecimalMark, Table } from './table.js';

/** A file's content says what it is, whatever its name. Each reader loads only when it is needed. */
async function readerOf({ head, shown }: DataFile): Promise<Reader> {
  const start = head.toString('latin1', 0, 200);
  if (start.startsWith('PK\x03\x04')) return (await import('./readers/excel.js')).readExcel;
  if (start.startsWith('PAR1') && head.subarray(4, 4096).some((byte) => byte < 9))
    return (await import('./readers/parquet.js')).readParquet;
  if (
    start.startsWith('<stata_dta>') ||
    (head[0] >= 102 && head[0] <= 115 && (head[1] === 1 || head[1] === 2) && head[2] === 1)
  )
    return (await import('./readers/stata.js')).readStata;
  if (start.startsWith('\xd0\xcf\x11\xe0'))
    throw unreadable(
      `${shown} is an old or a password-protected Excel workbook. Save it as .xlsx without a password, or as CSV.`,
    );
  const text = start.replace(/^[\xef\xbb\xbf\xff\xfe]+|\0/g, '');
  if (/^\s*\[\s*\{/.test(text))
    throw unreadable(`${shown} is one JSON array. Save it as JSON Lines, with one object on each line.`);
  return /^\s*\{\s*"/.test(text)
    ? (await import('./readers/json-lines.js')).readJsonLines
    : (await import('./readers/delimited.js')).readDelimited;
}

/** Each way to see a file as a table, the likeliest first. No rows are read yet. */
export async function openTables(
  path: string,
  shown: string,
  size: number,
  options: DataOptions,
): Promise<FileTable[]> {
  const file = await DataFile.open(path, shown, size);
  const sources = await (await readerOf(file))(file, options);
  if (sources.length === 0)
    throw unreadable(
      `${shown} needs a header${options.header ? ` on line ${options.header}` : ''} and at least one row of data.`,
    );
  if (options.sheet !== undefined && sources[0].sheet === undefined)
    throw unreadable(`${shown} is not a workbook, so it has no sheets. Remove sheet.`);
  return sources.map((source) => new FileTable(file, source, options));
}

/** The likeliest table, unless another has clearly more of the columns that a model names. */
export function chooseTable(tables: FileTable[], wanted: string[]): FileTable {
  const names = new Set(wanted.map(folded));
  const scores = tables.map(({ header }) => new Set(header.map(folded).filter((name) => names.has(name))).size);
  const most = Math.max(...scores);
  if (most === 0 || most < Math.max(Math.min(2, names.size), names.size / 2)) return tables[0];
  const best = tables.filter((_, i) => scores[i] === most);
  const sheets = [...new Set(best.flatMap(({ sheet }) => sheet ?? []))];
  if (sheets.length > 1) {
    throw unreadable(
      `The sheets ${listOf(sheets.map(writeLiteral))} of ${best[0].shown} each have the model's columns. Say which, as in (sheet: ${writeLiteral(sheets[0])}) after the path.`,
    );
  }
  return best[0];
}

/** A table that holds only the columns that have been asked for. */
export class FileTable implements Table {
  rows = 0;
  readonly shown: string;
  header: string[];
  readonly sheet?: string;
  sha256 = '';
  decimal?: DecimalMark;
  how: string[] = [];
  private readonly columns = new Map<string, Column>();
  private locate: Columns['locate'];
  private loading: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly file: DataFile,
    private readonly source: Source,
    readonly options: DataOptions,
  ) {
    ({ header: this.header, sheet: this.sheet } = source);
    this.shown = file.shown;
  }

  /** Calls take turns, so that two checks do not read one column twice. */
  load(requests: ColumnRequest[]): Promise<void> {
    const loaded = this.loading.then(() => this.read(requests));
    this.loading = loaded.catch(() => undefined);
    return loaded;
  }

  /** One that is not in the file. */
  addColumn(column: Column): void {
    this.columns.set(`${this.header.length} true`, column);
    this.header = [...this.header, column.name];
  }

  readonly column = (index: number, asWritten = false): Column => {
    const column = this.columns.get(`${index} ${String(asWritten)}`) ?? this.columns.get(`${index} true`);
    if (!column) throw new Error(`Column ${index + 1} of ${this.shown} was used before it was read.`);
    return column;
  };

  readonly place = (row: number): string =>
    `row ${row + 1}${this.locate ? ` (${this.locate(row)})` : ''} of ${this.shown}`;

  private async read(requests: ColumnRequest[]): Promise<void> {
    const { file, source, shown } = this;
    const isHeld = ({ index, asWritten }: ColumnRequest): boolean =>
      this.columns.has(`${index} true`) || this.columns.has(`${index} ${String(asWritten)}`);
    const byIndex = new Map(
      requests
        .filter((request) => !isHeld(request))
        .toSorted((a, b) => Number(a.asWritten) - Number(b.asWritten))
        .map((request) => [request.index, request]),
    );
    if (byIndex.size === 0 && this.rows > 0) return;
    requireSize(shown, 0, this.header.length);
    const fresh = [...byIndex.values()];
    const { rows, columns, locate, how = [] } = await source.read(fresh);
    if (rows === 0) throw unreadable(`${shown} needs a header and at least one row of data.`);
    if (this.rows > 0 && file.sha256 !== this.sha256)
      throw unreadable(`${shown} changed while it was being read. Try again.`);
    fresh.forEach(({ index, asWritten }, i) => this.columns.set(`${index} ${String(asWritten)}`, columns[i]));
    const decimal = source.decimal === ',' ? ['The decimal mark is ",".'] : [];
    Object.assign(this, {
      rows,
      locate,
      sha256: file.sha256,
      decimal: source.decimal,
      how: [...(file.isGzipped ? ['It is gzipped.'] : []), ...source.how, ...decimal, ...how],
    });
  }
}
