/* eslint-disable @typescript-eslint/no-unsafe-enum-comparison -- Byte names plain numbers. */
// Delimited text is scanned as bytes, and numbers go straight into their columns. A parser that makes a string of
// each cell takes several times as long.
import { InputError } from '../../model/finding.js';
import { limits } from '../../model/limits.js';
import { whole } from '../../wording/phrases.js';

/** The bundler puts these numbers in place, which it does not do for constants. */
const enum Byte {
  tab = 9,
  lineFeed = 10,
  carriageReturn = 13,
  space = 32,
  quote = 34,
  plus = 43,
  minus = 45,
  zero = 48,
}
const powersOfTen = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

export interface RecordSink {
  /** The row that the next record will be. */
  row: number;
  /** For each column: where its plain numbers go. Its other cells go to `cell`, like all those of a wanted column. */
  numbers: (Float64Array | undefined)[];
  wants(column: number): boolean;
  /** The cell's bytes, one to a character. */
  cell(column: number, raw: string): void;
  /** Returns false to stop. `end` is the offset after the record. */
  record(width: number, isEmpty: boolean, line: number, end: number): boolean;
  /** A quote that does not close properly. If this returns, the quote is taken for text. */
  badQuote(line: number): void;
}

export class Scanner {
  /** The line on which the next record starts. */
  line = 1;
  /** Where the last quoted cell ended. */
  private end = 0;

  /** `mark` is the byte of the decimal mark, or −1 if that is not known. */
  constructor(
    private readonly delimiter: number,
    private readonly mark: number,
    private readonly shown: string,
    private readonly cellBytes: number = limits.cellBytes,
  ) {}

  /** Scans whole records from bytes that end with a line. Returns where the first unfinished one starts. */
  scan(bytes: Buffer, sink: RecordSink, isLast: boolean): number {
    const { delimiter, mark } = this;
    const { numbers } = sink;
    let at = 0;
    while (at < bytes.length) {
      const start = at;
      const { row } = sink;
      let column = 0;
      let isEmpty = true;
      let breaks = 0;
      for (; ; column++) {
        while (bytes[at] === Byte.space || (bytes[at] === Byte.tab && delimiter !== Byte.tab)) at++;
        const target = numbers[column];
        const end = target ? readNumber(bytes, at, delimiter, mark, target, row) : -1;
        if (end >= 0) {
          isEmpty = false;
          at = end;
        } else {
          const close = bytes[at] === Byte.quote ? this.closingQuote(bytes, at) : at;
          if (close < 0 && !isLast) return start;
          const isQuoted = bytes[at] === Byte.quote && close > 0 && this.endsCell(bytes[this.end]);
          if (bytes[at] === Byte.quote && !isQuoted) sink.badQuote(this.line);
          const from = isQuoted ? at + 1 : at;
          if (isQuoted) at = this.end;
          else while (!this.endsCell(bytes[at])) at++;
          const to = isQuoted ? close : at;
          if (to - from > this.cellBytes) throw this.tooLong();
          if (delimiter === Byte.space && to === from && !isQuoted && column > 0) column--;
          else if (sink.wants(column))
            sink.cell(
              column,
              isQuoted ? unquoted(bytes.toString('latin1', from, to)) : bytes.toString('latin1', from, to),
            );
          if (isQuoted) for (let i = from; i < to; i++) if (bytes[i] === Byte.lineFeed) breaks++;
          isEmpty &&= to === from;
        }
        if (bytes[at++] !== delimiter) break;
      }
      if (bytes[at - 1] === Byte.carriageReturn && bytes[at] === Byte.lineFeed) at++;
      const { line } = this;
      this.line += 1 + breaks;
      if (!sink.record(column + 1, isEmpty, line, at)) break;
    }
    return at;
  }

  tooLong(): InputError {
    return new InputError(
      'limit',
      `Line ${this.line} of ${this.shown} has a cell of more than ${whole(limits.cellBytes)} bytes. Look for a quote that does not close.`,
    );
  }

  private endsCell(byte: number): boolean {
    return byte === this.delimiter || byte === Byte.lineFeed || byte === Byte.carriageReturn;
  }

  /** −1 if the bytes end first. */
  private closingQuote(bytes: Buffer, open: number): number {
    let at = open + 1;
    while (at < bytes.length && (bytes[at] !== Byte.quote || bytes[++at] === Byte.quote)) at++;
    if (at >= bytes.length) return -1;
    this.end = at;
    while (bytes[this.end] === Byte.space && this.delimiter !== Byte.space) this.end++;
    return at - 1;
  }
}

/** If the whole cell is a number of up to 19 digits, with no exponent, stores it and returns its end. Otherwise −1. */
function readNumber(
  bytes: Uint8Array,
  start: number,
  delimiter: number,
  mark: number,
  target: Float64Array,
  row: number,
): number {
  const sign = bytes[start];
  const first = sign === Byte.minus || sign === Byte.plus ? start + 1 : start;
  let at = first;
  let byte = bytes[at];
  let leading = 0;
  let trailing = 0;
  let extra = 0;
  let point = -1;
  for (; ; byte = bytes[++at]) {
    const digit = byte - Byte.zero;
    if (digit >>> 0 > 9) {
      if (byte !== mark || point >= 0) break;
      point = at;
    } else if (leading < 1e14) {
      leading = 10 * leading + digit;
    } else {
      trailing = 10 * trailing + digit;
      extra++;
    }
  }
  const places = point < 0 ? 0 : at - point - 1;
  if (byte !== delimiter && byte !== Byte.lineFeed && byte !== Byte.carriageReturn) return -1;
  if (at - first === (point < 0 ? 0 : 1) || extra > (point < 0 ? 0 : 4) || places > 22) return -1;
  // Both are exact, so their quotient is the nearest float.
  const size =
    extra === 0
      ? leading / powersOfTen[places]
      : preciseQuotient(leading, powersOfTen[extra], trailing, powersOfTen[places]);
  target[row] = size * (1 - 2 * Number(sign === Byte.minus));
  return at;
}

function unquoted(text: string): string {
  return /["\r]/.test(text) ? text.replaceAll('""', '"').replace(/\r\n?/g, '\n') : text;
}

/** What rounding takes from a product (Dekker, 1971). */
function productError(a: number, b: number): number {
  const aHigh = 134_217_729 * a - (134_217_729 * a - a);
  const bHigh = 134_217_729 * b - (134_217_729 * b - b);
  return aHigh * bHigh - a * b + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** (leading × scale + trailing) / divisor, worked in twice the precision. */
function preciseQuotient(leading: number, scale: number, trailing: number, divisor: number): number {
  const high = leading * scale;
  const guess = high / divisor;
  return (
    guess +
    (high - guess * divisor - productError(guess, divisor) + (productError(leading, scale) + trailing)) / divisor
  );
}
