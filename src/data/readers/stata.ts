// Stata's .dta, releases 113 to 119: Stata 8 and later.
import { isoDate, millisecondsInDay } from '../cells/dates.js';
import { fromFloat32 } from '../cells/numbers.js';
import type { Column } from '../table.js';
import { columnOfValues } from './builders.js';
import { requireEncoding } from './encoding.js';
import { requireSize, unreadable, type Reader } from './source.js';
import { Cursor, layoutOf, type Field, type Layout } from './stata-layout.js';

/** Stata counts from 1960. */
const epoch = Date.UTC(1960, 0, 1);

export const readStata: Reader = async (file, options) => {
  const bytes = await file.whole();
  const guarded = <Value>(work: () => Value): Value => {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw unreadable(
        `${file.shown} is a Stata file that is damaged, cut short, or older than Stata 8. Save it again.`,
      );
    }
  };
  requireEncoding(options);
  const layout = guarded(() => layoutOf(new Cursor(bytes, options.encoding)));
  const { fields, rows, release } = layout;

  const columnOf = (field: Field): Column => {
    const column = columnOfValues(field.name, rows, (row) => valueAt(layout, field, row), options);
    return 'numbers' in column ? { ...column, labels: layout.labels.get(field.labels) } : column;
  };
  return [
    {
      header: fields.map(({ name }) => name),
      how: [`It is a Stata file of release ${release}.`],
      read(requests) {
        requireSize(file.shown, rows, fields.length, requests.length);
        return Promise.resolve({ rows, columns: guarded(() => requests.map(({ index }) => columnOf(fields[index]))) });
      },
    },
  ];
};

function valueAt(
  { cursor, start, width, longTexts, release }: Layout,
  { type, size, offset, format }: Field,
  row: number,
): string | number | null {
  cursor.at = start + row * width + offset;
  if (type === 'text') return cursor.text(size);
  if (type === 'long text') {
    const split = release === 117 ? 4 : release === 118 ? 2 : 3;
    return longTexts.get(`${cursor.unsigned(split)},${cursor.unsigned(8 - split)}`) ?? '';
  }
  const value = type === 'integer' ? cursor.signed(size) : cursor.float(size);
  // The top of each type's range holds the 27 kinds of missing value.
  if (!(value < (type === 'integer' ? 2 ** (8 * size - 1) - 27 : size === 4 ? 2 ** 127 : 2 ** 1023))) return null;
  if (/^%-?t?d/.test(format)) return isoDate(epoch + value * millisecondsInDay);
  if (/^%-?tc/i.test(format)) return isoDate(epoch + value);
  return type === 'float' && size === 4 ? fromFloat32(value) : value;
}
