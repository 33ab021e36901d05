// Works out the delimiter, the header and the decimal mark from a file's first records.
import type { DataOptions } from '../../model/data-options.js';
import { markShownBy, writtenNumber } from '../cells/numbers.js';
import { tidy } from '../cells/text.js';
import type { DecimalMark } from '../table.js';
import type { TextFile } from './encoding.js';
import { filledIn, headerCandidates } from './headers.js';
import { Scanner } from './scanner.js';

/** In order of preference: a rarer character is less likely to fit by chance. */
export const delimiters = { tab: '\t', ';': ';', '|': '|', ',': ',', space: ' ' };
export type Delimiter = keyof typeof delimiters;

interface Sampled {
  cells: string[];
  line: number;
  end: number;
}

export interface Dialect {
  delimiter: Delimiter;
  /** With an empty name for R's row names, which its header leaves out. */
  header: string[];
  headerLine: number;
  /** Where the first row starts, and on which line. */
  start: { offset: number; line: number };
  /** The cells of each row, a trailing empty one included. */
  width: number;
  sample: string[][];
  bytesPerRow: number;
}

const sampledRecords = 300;

/** The likeliest first. */
export function dialectsOf(text: TextFile, shown: string, options: DataOptions): Dialect[] {
  const declared = /^"?sep=(.)"?[,;\t]*\r?$/im.exec(text.head.toString('latin1', 0, 200).split(/\r|\n/, 1)[0])?.[1];
  const names = (Object.keys(delimiters) as Delimiter[]).filter((name) =>
    options.delimiter
      ? name === options.delimiter
      : !Object.values(delimiters).includes(declared ?? '') || delimiters[name] === declared,
  );
  const all = names.map((delimiter) => {
    const records = sampleOf(text, delimiter, shown, options.header ?? 0).slice(declared ? 1 : 0);
    const stated = records.findIndex(({ line }) => line === options.header);
    const candidates =
      options.header === undefined ? headerCandidates(records.map(({ cells }) => cells)) : stated < 0 ? [] : [stated];
    return candidates.map((index) => dialectAt(delimiter, records, index));
  });
  const fit = ({ header, width, sample, delimiter }: Dialect): number => {
    const share = sample.filter(({ length }) => length === width).length / Math.max(sample.length, 1);
    return filledIn(header) < 2 ? 0.1 : (0.2 + share) * (delimiter === 'space' ? 0.15 : 1);
  };
  const ranked = all
    .filter(({ length }) => length > 0)
    .sort((a, b) => fit(b[0]) - fit(a[0]) || a[0].headerLine - b[0].headerLine);
  return [...ranked.map(([best]) => best), ...ranked.flatMap((dialects) => dialects.slice(1))];
}

function sampleOf(text: TextFile, delimiter: Delimiter, shown: string, skipped: number): Sampled[] {
  const records: Sampled[] = [];
  let cells: string[] = [];
  const bytes = Buffer.concat([text.head, Buffer.from('\n')]);
  // Under the wrong delimiter a whole line is one cell, so no cell is too long here.
  new Scanner(delimiters[delimiter].charCodeAt(0), -1, shown, Infinity).scan(
    bytes,
    {
      row: 0,
      numbers: [],
      wants: () => true,
      cell: (_, raw) => cells.push(tidy(text.decode(raw))),
      badQuote: () => undefined,
      record(_width, _isEmpty, line, end) {
        records.push({ cells, line, end });
        cells = [];
        return records.length < sampledRecords + skipped;
      },
    },
    true,
  );
  return records;
}

function dialectAt(delimiter: Delimiter, records: Sampled[], index: number): Dialect {
  const { cells, line, end } = records[index];
  const rows = records.slice(index + 1);
  const sample = rows.map((record) => record.cells).filter((row) => filledIn(row) > 0);
  const usual =
    sample.filter(({ length }) => length === sample[0].length).length > sample.length / 2
      ? sample[0].length
      : cells.length;
  const named = cells.slice(0, cells.findLastIndex((name) => name !== '') + 1);
  const endsEmpty = usual >= named.length && sample.every((row) => filledIn(row.slice(cells.length)) === 0);
  const firsts = sample.map(([first]) => first);
  const areRowNames =
    new Set(firsts).size === firsts.length &&
    firsts.every(
      (name, i) => !writtenNumber(name) || (/^\d+$/.test(name) && (i === 0 || Number(name) > Number(firsts[i - 1]))),
    );
  const hasRowNames = !endsEmpty && usual === cells.length + 1 && sample.length > 1 && areRowNames;
  const width = hasRowNames || endsEmpty ? usual : cells.length;
  return {
    delimiter,
    header: hasRowNames ? ['', ...cells] : cells.slice(0, width),
    headerLine: line,
    start: { offset: end, line: rows.at(0)?.line ?? line + 1 },
    width,
    sample,
    bytesPerRow: ((rows.at(-1)?.end ?? end + 1) - end) / Math.max(rows.length, 1),
  };
}

/** The mark that the numeric columns show. With none, 1.234 has a decimal point, except between semicolons. */
export function decimalMarkOf({ sample, width }: Dialect): DecimalMark | undefined {
  const columns = Array.from({ length: Math.min(width, 500) }, (_, column) =>
    sample
      .map((row) => row.at(column) ?? '')
      .filter(Boolean)
      .map(writtenNumber),
  );
  const marks = new Set(
    columns.flatMap((numbers) =>
      numbers.filter(Boolean).length > numbers.length / 2 ? (markShownBy(numbers) ?? []) : [],
    ),
  );
  return marks.size === 1 ? [...marks][0] : undefined;
}
