import { constants } from 'node:buffer';
import { createHash } from 'node:crypto';
import Papa from 'papaparse';
import { InputError } from '../model/finding.js';
import { counted, whole } from '../model/wording.js';
import { columnOf, type Column, type Table } from './table.js';
import { decodeText, readBytes } from './text.js';

export async function readTable(path: string, shown: string): Promise<Table> {
  return parseCsv(await readBytes(path, shown), shown);
}

/** The delimiter that the header uses most. Data rows are no guide, as they may hold decimal commas. */
function delimiterOf(text: string): string {
  const fields = (delimiter: string): number =>
    Papa.parse<string[]>(text.slice(0, 1 << 20), { delimiter, preview: 1 }).data.at(0)?.length ?? 0;
  return [',', ';', '\t'].reduce((best, delimiter) => (fields(delimiter) > fields(best) ? delimiter : best));
}

export function parseCsv(bytes: Uint8Array, shown: string): Table {
  if (bytes.length > constants.MAX_STRING_LENGTH) {
    throw new InputError(
      'limit',
      `${shown} has more than ${whole(constants.MAX_STRING_LENGTH)} bytes. Keep only the columns that you need.`,
    );
  }
  const text = decodeText(bytes, shown).replace(/\r\n?/g, '\n');
  const { data, errors } = Papa.parse<string[]>(text, { delimiter: delimiterOf(text.trimStart()), newline: '\n' });
  const lineOf = (record: number): number =>
    data.slice(0, record).reduce((line, cells) => line + cells.join('').split('\n').length, 1);
  const unreadable = (record: number, problem: string): InputError =>
    new InputError('data-unreadable', `Line ${lineOf(record)} of ${shown} ${problem}`);
  if (errors.length > 0) {
    throw unreadable(errors[0].row ?? 0, 'has a quote that does not close. Inside a quoted cell, write a quote twice.');
  }

  const filled = data.flatMap((cells, record) => (cells.length > 1 || cells[0].trim() !== '' ? [record] : []));
  if (filled.length < 2)
    throw new InputError('data-unreadable', `${shown} needs a header line and at least one row of data.`);
  const header = data[filled[0]].map((name) => name.trim().normalize('NFC'));
  const records = filled.slice(1);
  const ragged = records.find((record) => data[record].length !== header.length);
  if (ragged !== undefined) {
    const counts = `has ${counted(data[ragged].length, 'cell')}, but the header has ${header.length}.`;
    throw unreadable(
      ragged,
      `${counts} The header must be the first line, and a cell that holds the delimiter needs quotes.`,
    );
  }

  const columns = new Map<number, Column>();
  return {
    shown,
    sha256: createHash('sha256').update(bytes).digest('hex'),
    header,
    rows: records.length,
    column(index) {
      const column = columns.get(index) ?? columnOf(header[index], records.length, (row) => data[records[row]][index]);
      columns.set(index, column);
      return column;
    },
    place: (row) => `row ${row + 1} (line ${lineOf(records[row])}) of ${shown}`,
  };
}
