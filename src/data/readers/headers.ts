import { counted } from '../../wording/phrases.js';
import { writtenNumber } from '../cells/numbers.js';

const mostTitles = 50;

export const filledIn = (cells: string[]): number => cells.filter((cell) => cell.trim() !== '').length;

/** The records that could name the columns, the likeliest first: the first that is about as full as the fullest. */
export function headerCandidates(records: string[][]): number[] {
  const fullest = Math.max(...records.map(filledIn));
  const isFull = (cells: string[]): boolean =>
    filledIn(cells) > fullest / 2 && filledIn(cells) >= fullest - 1 - Math.floor(fullest / 4);
  const hasWords = (cells: string[]): boolean =>
    cells.some((cell) => cell.trim() !== '' && !writtenNumber(cell.trim()));
  const first = [...records.keys()].slice(0, mostTitles).filter((index) => filledIn(records[index]) > 0);
  const likeliest = first.find((index) => isFull(records[index]));
  const best =
    likeliest !== undefined && hasWords(records[likeliest])
      ? likeliest
      : (first.findLast((index) => index < (likeliest ?? 0)) ?? likeliest ?? first.at(0));
  return best === undefined ? [] : [best, ...first.filter((index) => index !== best)];
}

export function describeHeader(unit: 'line' | 'row', position: number): string {
  return position === 1
    ? `The header is ${unit} 1.`
    : `The header is ${unit} ${position}; the ${counted(position - 1, unit)} above it are skipped.`.replace(
        ` 1 ${unit} above it are`,
        ` ${unit} above it is`,
      );
}
