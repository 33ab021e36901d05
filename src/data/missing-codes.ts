// Numbers such as 999 and −99 that stand for a missing value, told by their digits and by their distance from the rest.
import { rangeOf, sumOver, withoutMissing } from '../stats/vector.js';
import type { Series } from './series.js';

/** A distinct value, and the rows that have it. */
interface Tally {
  value: number;
  rows: number;
}

/** Where a value lies, given the usual step between values. */
type Scale = (value: number, step: number) => number;

export interface MissingCodes {
  codes: number[];
  /** The least and the greatest of the other values. */
  others: [number, number];
}

/** How seldom a clean column's tail leaves as wide a gap. It seldom happens to end at a long code, or to cross zero there. */
const pOfGap = { shortCode: 1e-4, longCode: 1e-3, belowZero: 1e-3 };
/** A value with so many rows is not where a tail fades out. */
const wellFilled = 15;
/** A tail is measured on so many rows and distinct values. */
const tail = { rows: 30, values: 5 };
/** A code so many times the range of the rest away needs no test. */
const farRanges = 8;
const mostCodes = 9;

/** The conventions of surveys and registers: 7 to 9, −1 to −9, 77, 95 to 99, 888, 990 to 999, 99.9 and their like. */
function isConventional(value: number): boolean {
  const digits = String(Math.abs(value));
  if (/^\d$/.test(digits)) return value < 0 || value >= 7;
  return /^(9+[5-9]|99+\d|9+\.9+[5-9]?|99+\.[5-8]|([5-8])\2+(\.\2+)?|([1-4])\4{3,})$/.test(digits) || value === -111;
}

export function missingCodesIn({ label, values, levels, isDate }: Series): MissingCodes | undefined {
  if (levels ?? isDate) return undefined;
  const known = withoutMissing(values);
  if (known.length === 0 || !rangeOf(known).some(isConventional)) return undefined;
  const all = talliesOf(known);
  // Codes at one end would distort the scale on which the other is measured.
  const below = codesAtTop(mirrored(all.slice(0, all.length - codesAtTop(all))), -1);
  let rest = all.slice(below);
  rest = rest.slice(0, rest.length - codesAtTop(rest));
  rest = rest.slice(negativeCodesIn(rest, label));
  if (rest.length === all.length) return undefined;
  const others: [number, number] = [rest[0].value, rest[rest.length - 1].value];
  return { codes: all.flatMap(({ value }) => (value < others[0] || value > others[1] ? value : [])), others };
}

function talliesOf(values: Float64Array): Tally[] {
  const tallies: Tally[] = [];
  for (const value of values.toSorted()) {
    const last = tallies.at(-1);
    if (last?.value === value) last.rows++;
    else tallies.push({ value, rows: 1 });
  }
  return tallies;
}

function mirrored(tallies: Tally[]): Tally[] {
  return tallies.map(({ value, rows }) => ({ value: -value, rows })).reverse();
}

function rowsIn(tallies: Tally[]): number {
  return sumOver(tallies.length, (i) => tallies[i].rows);
}

/** How many of the greatest values are codes. `sign` is −1 where the values are mirrored. */
function codesAtTop(tallies: Tally[], sign = 1): number {
  for (let count = 1; count <= Math.min(mostCodes, tallies.length - 2); count++) {
    const { value } = tallies[tallies.length - count];
    // A code lies beyond the data, on the side away from zero.
    if (value < 0 || !isConventional(sign * value)) break;
    const rest = tallies.slice(0, -count);
    // Any further codes must stand apart on their own.
    if (standApart(rest, tallies.slice(-count), sign)) return count + codesAtTop(rest, sign);
  }
  return 0;
}

function standApart(rest: Tally[], codes: Tally[], sign: number): boolean {
  const [last, [nearest]] = [rest[rest.length - 1], codes];
  const endsAbruptly = last.rows >= wellFilled && endsInWholeSteps(rest);
  if (sign < 0) {
    if (endsAbruptly && nearest.value - last.value >= 3) return true;
    // Where all else is positive, the lower tail cannot be a heavy one.
    if (last.value < 0 && pOfGapBetween(rest, codes, (value) => value) < pOfGap.belowZero) return true;
  } else if (nearest.value < 10) {
    // One digit is a code only beside a scale such as 0 and 1, or 1 to 5. Days in a week may skip 6.
    const digits = codes.filter(({ value }) => value < 10);
    const gap = rowsIn(digits) < 3 ? 4 : nearest.value > 7 || digits.length > 1 ? 2 : 3;
    return endsAbruptly && rest[0].value <= 1 && nearest.value - last.value >= gap;
  }
  const isFar = nearest.value - rest[0].value > farRanges * (last.value - rest[0].value);
  if (isFar && nearest.value > 10 && rest.length > 4) return true;
  const probability = pOfGapBetween(rest, codes, (value, step) => Math.log(value - rest[0].value + step));
  return probability < (nearest.value > 99 ? pOfGap.longCode : pOfGap.shortCode);
}

function endsInWholeSteps(tallies: Tally[]): boolean {
  const end = tallies.slice(-4).filter(({ value }, _, all) => value >= 0 || all[all.length - 2].value < 0);
  return end.length > 1 && end.every(({ value }, i) => value === Math.round(end[0].value) + i);
}

/**
 * In an exponential tail, the gap below the k greatest rows is exponential once it is multiplied by k (Rényi, 1953). On a
 * `scale` of logarithms that holds for a Pareto tail (Hill, 1975). Lighter tails leave smaller gaps, and so does top-coding.
 * One usual step between values is no gap.
 */
function pOfGapBetween(rest: Tally[], codes: Tally[], scale: Scale): number {
  // Many rows at one code make the very end of a tail look heavy, so it is also measured further in.
  const depths = [tail.rows, Math.max(tail.rows, Math.min(6 * rowsIn(codes), rowsIn(rest) / 3))];
  return Math.min(...depths.map((rows) => pGivenTail(topOf(rest, rows), codes, scale)));
}

function topOf(rest: Tally[], rows: number): Tally[] {
  const fewestValues = Math.min(tail.values, rest.length / 3);
  let [first, above] = [rest.length - 1, 0];
  while (first > 0 && (rest.length - 1 - first < fewestValues || above < rows)) above += rest[first--].rows;
  return rest.slice(first);
}

function pGivenTail(top: Tally[], codes: Tally[], scale: Scale): number {
  const steps = top.slice(1).map(({ value }, i) => value - top[i].value);
  const step = steps.toSorted((a, b) => a - b)[steps.length >> 1];
  const distance = (from: number, to: number): number => scale(to, step) - scale(from, step);
  const beyond = rowsIn(codes);
  const gap = beyond * distance(top[top.length - 1].value + step, codes[0].value);
  const excesses = sumOver(top.length, (i) => top[i].rows * distance(top[0].value, top[i].value));
  const spacings = excesses + beyond * distance(top[0].value, top[top.length - 1].value);
  return gap > 0 ? (1 + gap / spacings) ** -rowsIn(top.slice(1)) : 1;
}

/** How many of the least values are negative codes that lie close to a scale which is otherwise not negative. */
function negativeCodesIn(tallies: Tally[], label: string): number {
  const count = tallies.findIndex(({ value }) => value >= 0);
  const [codes, rest] = [tallies.slice(0, count), tallies.slice(count)];
  if (count <= 0 || rest.length < 2 || !codes.every(({ value }) => isConventional(value))) return 0;
  const [lowest, least, greatest] = [codes[0], rest[0], rest[rest.length - 1].value];
  const commonest = Math.max(...codes.map(({ rows }) => rows));
  if (codes[count - 1].value <= -7 && least.value < 2 && least.rows >= 3) return count;
  const start = rest.slice(0, 11);
  // Where values are fine or far apart, rows do not meet at one negative number by chance.
  if (start.length > 10 && start.some(({ value }) => !Number.isInteger(2 * value)))
    return commonest > 1 || least.rows >= 5 ? count : 0;
  if (start.length > 10 && start[10].value - least.value >= 30) return commonest > 2 || least.rows >= 5 ? count : 0;
  if (least.value > 0) {
    const skipsZero = least.rows >= wellFilled || commonest >= (least.value > 5 ? 2 : 6);
    return skipsZero && greatest > -lowest.value ? count : 0;
  }
  // Whole numbers that run on through zero: a count or a rating stops there, where a difference fades out.
  const isDifference = /change|diff|delta|gain|(^|[^a-z])(lag|lead|net|rel)/i.test(label);
  const stopsAtZero = isSkewedRight(rest) || 2 * least.rows >= Math.max(...rest.map(({ rows }) => rows));
  return !isDifference && stopsAtZero && lowest.rows >= 8 * count && greatest >= -4 * lowest.value ? count : 0;
}

function isSkewedRight(tallies: Tally[]): boolean {
  const total = rowsIn(tallies);
  const moment = (power: number, centre: number): number =>
    sumOver(tallies.length, (i) => tallies[i].rows * (tallies[i].value - centre) ** power) / total;
  const centre = moment(1, 0);
  return moment(3, centre) > 0.4 * moment(2, centre) ** 1.5;
}
