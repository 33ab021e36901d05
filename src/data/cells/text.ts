import type { DataOptions } from '../../model/data-options.js';

/** Without stray and invisible spaces, with accents composed, and without the ="…" that keeps Excel from reading a code as a number. */
export function tidy(cell: string): string {
  if (/^[!-<>-~]*$/.test(cell)) return cell;
  return cell
    .replace(/[\u200B\uFEFF]/g, '')
    .replace(/[^\S\n]+/g, ' ')
    .trim()
    .replace(/^="(.*)"$/, '$1')
    .normalize('NFC');
}

/** The same for texts that differ only in letter case or spacing. */
export function folded(text: string): string {
  return tidy(text).replace(/\s+/g, ' ').toLowerCase();
}

const usualMarks = ['na', 'n/a', 'nan', '.', '#n/a', 'null', '<na>'];

/** A test of whether a tidied cell is a missing value. */
export function missingTest({ na }: DataOptions): (cell: string) => boolean {
  const marks = new Set(['', ...(na === 'none' ? [] : [...usualMarks, ...(na?.split(',').map(folded) ?? [])])]);
  return (cell) => marks.has(cell.toLowerCase());
}
