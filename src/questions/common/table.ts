// The rows of a table of results.
import { rounded } from '../../wording/phrases.js';
import type { CommonResult } from './result.js';
import { flagged } from './wording.js';

export type Shown = Pick<CommonResult, 'value' | 'se' | 'unreliable'> & { interval?: CommonResult['interval'] };

/** Writes table rows. All share the decimals that show the smallest error among `alike` to three digits. */
export function rowWriter(alike: Shown[]): (name: string, measure: Shown) => string[] {
  const largest = Math.max(...alike.map(({ value, se }) => Math.max(Math.abs(value), se ?? 0)));
  const finest = Math.max(Math.min(...alike.map(({ value, se }) => se ?? Math.abs(value) / 10)), largest / 1e6);
  const decimals = Math.max(0, 2 - Math.floor(Math.log10(finest)));
  const show = (value: number): string => (decimals > 8 || largest >= 1e12 ? rounded(value) : value.toFixed(decimals));
  return (name, { value, se, interval, unreliable }) => [
    flagged(name, { unreliable }),
    show(value),
    se === null ? 'none' : show(se),
    interval === null ? 'none' : (interval ?? []).map(show).join(' to '),
  ];
}

export function headingsFor(quantity: string): string[] {
  return ['Estimator', quantity, 'Std. error', '95% interval'];
}

/** A row that belongs to the one above it. */
export const indented = (name: string): string => `\u2003${name}`;

/** A row that only names those below it. */
export const titleRow = (name: string): string[] => [name, '', '', ''];
