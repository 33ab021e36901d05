import { distance } from 'fastest-levenshtein';
import { writeName } from '../model/names.js';

/** `a`, `a and b`, `a, b and c`; a long list ends in `and 4 more`. */
export function listOf(items: readonly string[], conjunction: 'and' | 'or' = 'and', most = 12): string {
  const shown = items.length > most ? [...items.slice(0, most), `${items.length - most} more`] : items;
  if (shown.length < 2) return shown.join('');
  return `${shown.slice(0, -1).join(', ')} ${conjunction} ${shown[shown.length - 1]}`;
}

export function listNames(names: readonly string[], conjunction: 'and' | 'or' = 'and'): string {
  return listOf(names.map(writeName), conjunction);
}

export function whole(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${whole(count)} ${count === 1 ? noun : plural}`;
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(share < 0.1 || (share > 0.99 && share < 1) ? 1 : 0)}%`;
}

/** A number rounded to a few significant digits, but never within its whole part. */
export function rounded(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) return value.toExponential(digits - 1);
  return size >= 10 ** (digits - 1) ? value.toFixed(0) : value.toPrecision(digits);
}

/** The candidate that a mistyped word most likely meant. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const fold = (text: string): string => text.toLowerCase().replace(/[\s_.-]/g, '');
  const folded = fold(word);
  let best: string | undefined;
  let bound = folded.length < 3 ? 1 : folded.length < 4 ? 2 : 3;
  for (const candidate of candidates) {
    const gap = distance(folded, fold(candidate));
    if (gap < bound) [best, bound] = [candidate, gap];
  }
  return best;
}

interface Estimated {
  value: number;
  interval: [number, number] | null;
}

/** An estimate and its interval, as short as they can be. */
export function briefly({ value, interval }: Estimated): string {
  return `${rounded(value, 3)}${interval ? ` (${interval.map((end) => rounded(end, 3)).join(' to ')})` : ''}`;
}

/** Several are told apart by their treatments. */
export function brieflyAll(answers: (Estimated & { treatment: string })[]): string {
  return answers.map((own) => (answers.length > 1 ? `${own.treatment} ${briefly(own)}` : briefly(own))).join(', ');
}

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
