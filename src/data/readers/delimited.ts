import type { DataOptions } from '../../model/data-options.js';
import { limits } from '../../model/limits.js';
import { counted } from '../../wording/phrases.js';
import { numberIn } from '../cells/numbers.js';
import { missingTest, tidy } from '../cells/text.js';
import type { Column, DecimalMark } from '../table.js';
import { grown, TextBuilder, withoutMarks } from './builders.js';
import { decimalMarkOf, delimiters, dialectsOf, type Dialect } from './dialect.js';
import { TextFile } from './encoding.js';
import type { DataFile } from './file.js';
import { describeHeader } from './headers.js';
import { Scanner, type RecordSink } from './scanner.js';
import { requireSize, unreadable, type ColumnRequest, type Columns, type Reader, type Source } from './source.js';

const delimiterNames = { ',': 'commas', ';': 'semicolons', '|': 'bars', tab: 'tabs', space: 'spaces' };

export const readDelimited: Reader = (file, options) => {
  const text = new TextFile(file, options);
  const sources = dialectsOf(text, file.shown, options).map((dialect): Source => {
    let decimal: { mark?: DecimalMark } | undefined;
    const markOf = (): DecimalMark | undefined =>
      (decimal ??= { mark: options.decimal ?? decimalMarkOf(dialect) }).mark;
    return {
      header: dialect.header,
      how: [`Cells are separated by ${delimiterNames[dialect.delimiter]}.`, describeHeader('line', dialect.headerLine)],
      get decimal() {
        return markOf();
      },
      read: (requests) =>
        readColumns(
          { file, text, dialect, options, mark: markOf() ?? (dialect.delimiter === ';' ? undefined : '.') },
          requests,
        ),
    };
  });
  return Promise.resolve(sources);
};

interface Context {
  file: DataFile;
  text: TextFile;
  dialect: Dialect;
  options: DataOptions;
  /** The mark of the numbers that are read at once. Any others are kept as text, and judged with their column. */
  mark?: DecimalMark;
}

async function readColumns(context: Context, requests: ColumnRequest[]): Promise<Columns> {
  const { text, dialect, options } = context;
  const sink = await scanFile(context, requests);
  // A column that turns out to hold more than plain numbers is read again, as it is written.
  const again = requests
    .filter(({ index, asWritten }) => !asWritten && sink.mixed.has(index) && !sink.texts[index])
    .map(({ index }) => ({ index, asWritten: true }));
  const second = again.length > 0 ? await scanFile(context, again) : sink;
  const columns = requests.map(({ index }): Column => {
    const [name, builder] = [dialect.header[index], sink.texts[index] ?? second.texts[index]];
    return (
      builder?.finish(name, sink.row, options, text.decode) ?? {
        name,
        numbers: withoutMarks(sink.numbers[index]?.subarray(0, sink.row) ?? new Float64Array(), options),
      }
    );
  });
  const { shifts, emptyRows } = sink;
  return {
    rows: sink.row,
    columns,
    locate: (row) => `line ${row + (shifts.findLast((shift) => shift.row <= row)?.lines ?? 0)}`,
    how: [text.how, ...(emptyRows > 0 ? [`${counted(emptyRows, 'empty line')} skipped.`] : [])],
  };
}

async function scanFile(context: Context, requests: ColumnRequest[]): Promise<ColumnSink> {
  const { file, text, dialect, mark } = context;
  const scanner = new Scanner(
    delimiters[dialect.delimiter].charCodeAt(0),
    mark === undefined || mark === dialect.delimiter ? -1 : mark.charCodeAt(0),
    file.shown,
  );
  scanner.line = dialect.start.line;
  const sink = new ColumnSink(context, requests);
  await text.read(
    dialect.start.offset,
    (bytes, isLast) => scanner.scan(bytes, sink, isLast),
    () => scanner.tooLong(),
  );
  return sink;
}

class ColumnSink implements RecordSink {
  row = 0;
  emptyRows = 0;
  readonly numbers: (Float64Array<ArrayBuffer> | undefined)[];
  readonly texts: (TextBuilder | undefined)[];
  readonly mixed = new Set<number>();
  /** From each of these rows on, a row's line is its index plus `lines`. */
  readonly shifts: { row: number; lines: number }[] = [];
  private readonly isMissing: (cell: string) => boolean;
  private readonly kept: number;
  private capacity: number;
  private shift = NaN;
  private pendingEmpty = 0;
  /** Whether a row has had a value past the header's last column. */
  private hasExtra = false;

  constructor(
    private readonly context: Context,
    requests: ColumnRequest[],
  ) {
    const { file, dialect, options } = context;
    this.isMissing = missingTest(options);
    this.kept = requests.length;
    // Pages that are never written take no memory, so a generous guess costs nothing.
    this.capacity =
      Math.ceil(
        Math.min(
          (1.3 * file.size * (file.isGzipped ? 5 : 1)) / dialect.bytesPerRow,
          limits.dataRows,
          limits.dataCells / Math.max(this.kept, 1),
        ),
      ) + 16;
    this.numbers = dialect.header.map(() => undefined);
    this.texts = dialect.header.map(() => undefined);
    for (const { index, asWritten } of requests) {
      if (asWritten || dialect.sample.some((row) => this.valueOf(row.at(index) ?? '') === undefined))
        this.texts[index] = new TextBuilder();
      else this.numbers[index] = new Float64Array(this.capacity);
    }
  }

  wants(column: number): boolean {
    return column >= this.texts.length || this.texts[column] !== undefined || this.numbers[column] !== undefined;
  }

  cell(column: number, raw: string): void {
    const numbers = this.numbers[column];
    if (column >= this.texts.length) this.hasExtra ||= raw.trim() !== '';
    if (!numbers) return this.texts[column]?.set(this.row, raw);
    const value = this.valueOf(tidy(this.context.text.decode(raw)));
    if (value === undefined) this.mixed.add(column);
    numbers[this.row] = value ?? NaN;
  }

  record(width: number, isEmpty: boolean, line: number): boolean {
    const { file, dialect } = this.context;
    if (isEmpty) return ++this.pendingEmpty > 0;
    if (width !== dialect.width || this.hasExtra) {
      const counts = `has ${counted(width, 'cell')}, but the header has ${this.hasExtra ? dialect.header.length : dialect.width}`;
      throw unreadable(
        `Line ${line} of ${file.shown} ${counts}. A cell that holds the delimiter needs quotes. If the layout was misjudged, state (delimiter: …) or (header: …).`,
      );
    }
    [this.emptyRows, this.pendingEmpty] = [this.emptyRows + this.pendingEmpty, 0];
    if (line - this.row !== this.shift) this.shifts.push({ row: this.row, lines: (this.shift = line - this.row) });
    if (++this.row % 4096 === 0) requireSize(file.shown, this.row, width, this.kept);
    if (this.row === this.capacity) {
      this.capacity *= 2;
      this.numbers.forEach((numbers, column) => (this.numbers[column] = numbers && grown(numbers, this.capacity)));
    }
    return true;
  }

  badQuote(line: number): never {
    throw unreadable(
      `Line ${line} of ${this.context.file.shown} has a quote that does not close. Inside a quoted cell, write a quote twice.`,
    );
  }

  /** NaN for a missing value, and undefined for anything but a plain number. */
  private valueOf(cell: string): number | undefined {
    if (this.isMissing(cell)) return NaN;
    const { mark } = this.context;
    const value =
      mark === '.' ? numberIn(cell) : cell.includes('.') ? NaN : numberIn(mark ? cell.replace(',', '.') : cell);
    // A long whole number is an identifier, whose digits a float would lose.
    return Number.isNaN(value) || /^\d{16,}$/.test(cell) ? undefined : value;
  }
}
