import iconv from 'iconv-lite';
import { tidy } from '../cells/text.js';

/** Reads a file's fields in turn. Past its end it throws a RangeError. */
export class Cursor {
  at = 0;
  isLittleEndian = true;
  isUnicode = false;

  constructor(
    readonly bytes: Buffer,
    private readonly encoding?: string,
  ) {}

  skip(count: number): number {
    if (!(count >= 0 && this.at + count <= this.bytes.length)) throw new RangeError('past the end');
    return (this.at += count) - count;
  }

  unsigned(size: number): number {
    if (size === 8)
      return Number(
        this.isLittleEndian ? this.bytes.readBigUInt64LE(this.skip(8)) : this.bytes.readBigUInt64BE(this.skip(8)),
      );
    return this.isLittleEndian
      ? this.bytes.readUIntLE(this.skip(size), size)
      : this.bytes.readUIntBE(this.skip(size), size);
  }

  signed(size: number): number {
    return this.isLittleEndian
      ? this.bytes.readIntLE(this.skip(size), size)
      : this.bytes.readIntBE(this.skip(size), size);
  }

  float(size: number): number {
    return this.bytes[`read${size === 4 ? 'Float' : 'Double'}${this.isLittleEndian ? 'LE' : 'BE'}`](this.skip(size));
  }

  /** Text in a field of this size, up to its first zero. */
  text(size: number): string {
    const field = this.bytes.subarray(this.skip(size), this.at);
    const end = field.indexOf(0);
    return iconv.decode(
      field.subarray(0, end < 0 ? size : end),
      this.encoding ?? (this.isUnicode ? 'utf-8' : 'windows-1252'),
    );
  }

  /** Steps over these tags, if they come next. */
  passes(tags: string): boolean {
    const isThere = this.bytes.toString('latin1', this.at, this.at + tags.length) === tags;
    if (isThere) this.at += tags.length;
    return isThere;
  }

  expect(tags: string): void {
    if (!this.passes(tags)) throw new RangeError(`no ${tags}`);
  }
}

export interface Field {
  name: string;
  type: 'text' | 'long text' | 'integer' | 'float';
  size: number;
  offset: number;
  format: string;
  /** The name of its value labels. */
  labels: string;
}

export interface Layout {
  cursor: Cursor;
  release: number;
  rows: number;
  fields: Field[];
  /** Where the rows start, and the bytes of each. */
  start: number;
  width: number;
  labels: Map<string, Map<number, string>>;
  longTexts: Map<string, string>;
}

type Storage = Pick<Field, 'type' | 'size'>;

/** byte, int, long, float and double. */
const numeric: Storage[] = [
  ...[1, 2, 4].map((size) => ({ type: 'integer', size }) as const),
  ...[4, 8].map((size) => ({ type: 'float', size }) as const),
];

export function layoutOf(cursor: Cursor): Layout {
  return cursor.passes('<stata_dta><header><release>') ? taggedLayout(cursor) : plainLayout(cursor);
}

function each<Value>(count: number, read: () => Value): Value[] {
  const values: Value[] = [];
  while (values.length < count) values.push(read());
  return values;
}

function fieldsOf(
  storage: Storage[],
  names: string[],
  formats: string[],
  labels: string[],
): Pick<Layout, 'fields' | 'width'> {
  let width = 0;
  const fields = storage.map((own, i) => ({
    ...own,
    name: tidy(names[i]),
    format: formats[i],
    labels: labels[i],
    offset: (width += own.size) - own.size,
  }));
  return { fields, width };
}

function plainLayout(cursor: Cursor): Layout {
  const release = cursor.unsigned(1);
  if (release < 113 || release > 115) throw new RangeError('an unknown release');
  cursor.isLittleEndian = cursor.unsigned(1) === 2;
  cursor.skip(2);
  const [count, rows] = [cursor.unsigned(2), cursor.unsigned(4)];
  cursor.skip(81 + 18);
  const storage = each(count, () => cursor.unsigned(1)).map((code): Storage =>
    code > 250 ? numeric[code - 251] : { type: 'text', size: code },
  );
  const names = each(count, () => cursor.text(33));
  cursor.skip(2 * (count + 1));
  const { fields, width } = fieldsOf(
    storage,
    names,
    each(count, () => cursor.text(release === 113 ? 12 : 49)),
    each(count, () => cursor.text(33)),
  );
  cursor.skip(81 * count);
  for (let isMore = true; isMore; cursor.skip(cursor.unsigned(4))) isMore = cursor.unsigned(1) !== 0;
  const start = cursor.skip(rows * width);
  const labels: Layout['labels'] = new Map();
  while (cursor.at < cursor.bytes.length) labels.set(...labelTable(cursor, 33));
  return { cursor, release, rows, fields, start, width, labels, longTexts: new Map() };
}

function taggedLayout(cursor: Cursor): Layout {
  const release = Number(cursor.text(3));
  if (!(release >= 117 && release <= 119)) throw new RangeError('an unknown release');
  cursor.expect('</release><byteorder>');
  cursor.isLittleEndian = cursor.text(3) === 'LSF';
  const isWide = (cursor.isUnicode = release > 117);
  cursor.expect('</byteorder><K>');
  const count = cursor.unsigned(release === 119 ? 4 : 2);
  cursor.expect('</K><N>');
  const rows = cursor.unsigned(isWide ? 8 : 4);
  cursor.expect('</N><label>');
  cursor.skip(cursor.unsigned(isWide ? 2 : 1));
  cursor.expect('</label><timestamp>');
  cursor.skip(cursor.unsigned(1));
  cursor.expect('</timestamp></header><map>');
  const map = each(14, () => cursor.unsigned(8));
  const section = <Value>(index: number, tag: string, length: number, read: () => Value): Value[] => {
    cursor.at = map[index];
    cursor.expect(`<${tag}>`);
    return each(length, read);
  };
  const nameSize = isWide ? 129 : 33;
  const storage = section(2, 'variable_types', count, () => cursor.unsigned(2)).map((code): Storage =>
    code >= 65_526 && code <= 65_530
      ? numeric[65_530 - code]
      : code === 32_768
        ? { type: 'long text', size: 8 }
        : { type: 'text', size: code },
  );
  const { fields, width } = fieldsOf(
    storage,
    section(3, 'varnames', count, () => cursor.text(nameSize)),
    section(5, 'formats', count, () => cursor.text(isWide ? 57 : 49)),
    section(6, 'value_label_names', count, () => cursor.text(nameSize)),
  );
  const [start] = section(9, 'data', 1, () => cursor.skip(rows * width));
  const longTexts = new Map<string, string>();
  cursor.expect('</data><strls>');
  while (cursor.passes('GSO')) {
    const key = `${cursor.unsigned(4)},${cursor.unsigned(isWide ? 8 : 4)}`;
    cursor.skip(1);
    longTexts.set(key, cursor.text(cursor.unsigned(4)));
  }
  const labels: Layout['labels'] = new Map();
  cursor.expect('</strls><value_labels>');
  while (cursor.passes('<lbl>')) {
    labels.set(...labelTable(cursor, nameSize));
    cursor.expect('</lbl>');
  }
  return { cursor, release, rows, fields, start, width, labels, longTexts };
}

function labelTable(cursor: Cursor, nameSize: number): [string, Map<number, string>] {
  cursor.skip(4);
  const name = cursor.text(nameSize);
  cursor.skip(3);
  const [count, length] = [cursor.unsigned(4), cursor.unsigned(4)];
  const [offsets, values] = [each(count, () => cursor.unsigned(4)), each(count, () => cursor.signed(4))];
  const start = cursor.skip(length);
  const texts = offsets.map((offset) => {
    cursor.at = start + offset;
    return tidy(cursor.text(length - offset));
  });
  cursor.at = start + length;
  return [name, new Map(values.map((value, i) => [value, texts[i]]))];
}
