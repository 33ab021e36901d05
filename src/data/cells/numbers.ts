import type { DecimalMark } from '../table.js';

const plain = /^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$/;

/** The number that a cell spells with a decimal point and no other mark, or NaN. */
export function numberIn(cell: string): number {
  const value = plain.test(cell) ? Number(cell) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

const unit = String.raw`%|\p{Sc}|(?:US|CA|AU|NZ|HK|R|C|A)\$|USD|EUR|GBP|CHF|JPY|kr\.?|zł|Kč`;
const dressed = new RegExp(
  String.raw`^([+-]?) ?(${unit})? ?([+-]?)([\d.,' ]*\d[.,]?)(?:[eE]([+-]?\d+))? ?(${unit})?(-?)$`,
  'u',
);
const digitsWith = (group: string, mark: string): RegExp =>
  new RegExp(
    String.raw`^(\d*|[1-9]\d{0,2}([${group}' ])\d{3}(?:\2\d{3})*|[1-9]\d?(?:[${group}]\d\d)+[${group}]\d{3})(?:[${mark}](\d*))?$`,
  );
const digits = { '.': digitsWith(',', '.'), ',': digitsWith('.', ',') };

export interface WrittenNumber {
  /** Its value under each decimal mark; NaN where that mark does not fit it. */
  values: Record<DecimalMark, number>;
  /** A percent or currency sign. */
  unit?: string;
}

/** Reads thousands separators, either decimal mark, units, and the minus signs of accountants and typesetters. */
export function writtenNumber(cell: string): WrittenNumber | undefined {
  const inBrackets = cell.startsWith('(') && cell.endsWith(')');
  const parts = dressed.exec((inBrackets ? cell.slice(1, -1) : cell).replace(/[−–]/g, '-').replaceAll('’', "'"));
  if (!parts) return undefined;
  const [, first, before = '', second, body, exponent = '0', after = '', last] = parts as unknown as [
    string,
    string,
    string | undefined,
    string,
    string,
    string | undefined,
    string | undefined,
    string,
  ];
  const signs = first + second + last + (inBrackets ? '-' : '');
  if (signs.length > 1 || (before && after)) return undefined;
  const shift = Number(exponent) - (before + after === '%' ? 2 : 0);
  const under = (mark: DecimalMark): number => {
    const found = digits[mark].exec(body);
    return found ? numberIn(`${signs}${found[1].replace(/\D/g, '')}.${found.at(3) ?? ''}e${shift}`) : NaN;
  };
  const values = { '.': under('.'), ',': under(',') };
  return Number.isNaN(values['.']) && Number.isNaN(values[','])
    ? undefined
    : { values, unit: before + after || undefined };
}

/** The decimal mark that most of those cells have which can be read in only one way. */
export function markShownBy(numbers: (WrittenNumber | undefined)[]): DecimalMark | undefined {
  const only = (mark: DecimalMark): number =>
    numbers.filter((number) => number && Number.isNaN(number.values[mark === '.' ? ',' : '.'])).length;
  const [points, commas] = [only('.'), only(',')];
  return points + commas === 0 ? undefined : points >= commas ? '.' : ',';
}

/** The shortest decimal that a 32-bit float stands for: 0.1, not 0.10000000149. */
export function fromFloat32(value: number): number {
  for (let precision = 6; precision < 10 && !Number.isInteger(value); precision++) {
    const short = Number(value.toPrecision(precision));
    if (Math.fround(short) === value) return short;
  }
  return value;
}
