import type { DataOptions } from '../../model/data-options.js';
import { isoDate } from '../cells/dates.js';
import { missingTest, tidy } from '../cells/text.js';
import type { Column, TextColumn } from '../table.js';

/** Collects raw cells, and tidies each distinct one once. */
export class TextBuilder {
  private readonly indices = new Map<string, number>();
  private codes = new Int32Array(1024);

  set(row: number, raw: string): void {
    let code = this.indices.get(raw);
    if (code === undefined) this.indices.set(raw, (code = this.indices.size));
    if (row >= this.codes.length) this.codes = grown(this.codes, 2 * row);
    this.codes[row] = code;
  }

  finish(name: string, rows: number, options: DataOptions, decode = (raw: string): string => raw): TextColumn {
    const isMissing = missingTest(options);
    const cells = new Map<string, number>();
    const recoded = Array.from(this.indices.keys(), (raw) => {
      const cell = tidy(decode(raw));
      if (!isMissing(cell) && !cells.has(cell)) cells.set(cell, cells.size);
      return cells.get(cell) ?? -1;
    });
    return { name, cells: [...cells.keys()], codes: this.codes.subarray(0, rows).map((code) => recoded[code]) };
  }
}

export function grown<Values extends Int32Array<ArrayBuffer> | Float64Array<ArrayBuffer>>(
  values: Values,
  length: number,
): Values {
  const longer = new (values.constructor as new (length: number) => Values)(length);
  longer.set(values);
  return longer;
}

/** Turns the numbers that `na:` lists, such as -99, into missing values. */
export function withoutMarks(numbers: Float64Array, { na }: DataOptions): Float64Array {
  for (const mark of (na?.split(',') ?? [])
    .map((text) => (text.trim() === '' ? NaN : Number(text)))
    .filter(Number.isFinite)) {
    for (let row = numbers.indexOf(mark); row >= 0; row = numbers.indexOf(mark, row)) numbers[row] = NaN;
  }
  return numbers;
}

export function textOfValue(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (value instanceof Date) return isoDate(value.getTime());
  if (typeof value === 'object')
    return JSON.stringify(value, (_, part: unknown) => (typeof part === 'bigint' ? String(part) : part));
  return (value as string | number | boolean | bigint).toString();
}

/** A column from a format whose cells have types. */
export function columnOfValues(
  name: string,
  rows: number,
  valueAt: (row: number) => unknown,
  options: DataOptions,
): Column {
  const numbers = new Float64Array(rows);
  const isMissing = missingTest(options);
  let row = 0;
  for (; row < rows; row++) {
    const value = valueAt(row) ?? '';
    if (typeof value === 'number' && Math.abs(value) !== Infinity) numbers[row] = value;
    else if (typeof value === 'bigint' && Number.isSafeInteger(Number(value))) numbers[row] = Number(value);
    else if (typeof value === 'string' && isMissing(tidy(value))) numbers[row] = NaN;
    else break;
  }
  if (row === rows) return { name, numbers: withoutMarks(numbers, options) };
  const builder = new TextBuilder();
  for (row = 0; row < rows; row++) builder.set(row, textOfValue(valueAt(row)));
  return builder.finish(name, rows, options);
}
