// Reads a column's distinct cells as numbers or as dates, in the one way that fits them all.
import { writeLiteral } from '../../model/names.js';
import type { Table } from '../table.js';
import { writtenDate, type DateOrder } from './dates.js';
import { markShownBy, numberIn, writtenNumber } from './numbers.js';

export interface Quantities {
  /** For each cell. NaN where it is not of this kind. */
  values: number[];
  isDate: boolean;
  /** What was decided on the way. */
  how: string[];
  /** Cells that can be read in two ways, and what would settle it. */
  doubt?: { isDoubtful(cell: number): boolean; problem: string };
}

export function quantitiesOf(cells: string[], table: Pick<Table, 'options' | 'decimal'>): Quantities {
  const numbers = asNumbers(cells, table);
  const count = ({ values }: Quantities): number => values.filter((value) => !Number.isNaN(value)).length;
  if (2 * count(numbers) > cells.length) return numbers;
  const dates = asDates(cells, table);
  return count(dates) > count(numbers) ? dates : numbers;
}

function asNumbers(cells: string[], { options, decimal }: Pick<Table, 'options' | 'decimal'>): Quantities {
  const written = cells.map(writtenNumber);
  const mark = options.decimal ?? markShownBy(written) ?? decimal;
  const values = written.map((number) => number?.values[mark ?? '.'] ?? NaN);
  const units = [...new Set(written.flatMap((number) => number?.unit ?? []))];
  const isDressed = values.some((value, cell) => !Number.isNaN(value) && value !== numberIn(cells[cell]));
  const how = [
    ...(isDressed && mark ? [`The decimal mark is ${writeLiteral(mark)}.`] : []),
    ...(units.includes('%') ? ['Percentages are divided by 100.'] : []),
  ];
  const quantities = { values, isDate: false, how };

  const isAmbiguous = (cell: number): boolean =>
    written[cell] !== undefined && written[cell].values['.'] !== written[cell].values[','];
  if (!mark && cells.some((_, cell) => isAmbiguous(cell))) {
    const problem =
      'where the mark could be a decimal one or could group thousands. Say which mark is the decimal one, with (decimal: ".") or (decimal: ",") after the path.';
    return { ...quantities, doubt: { isDoubtful: isAmbiguous, problem } };
  }
  // Beside 12%, a bare 12 could mean 12 or 0.12. Beside $12 it can only mean 12.
  const hasOtherUnit = (cell: number): boolean =>
    written[cell] !== undefined &&
    written[cell].unit !== units[0] &&
    values[cell] !== 0 &&
    (written[cell].unit !== undefined || units[0] === '%');
  return cells.some((_, cell) => hasOtherUnit(cell))
    ? {
        ...quantities,
        doubt: { isDoubtful: hasOtherUnit, problem: `but other cells are in ${units[0]}. Write them all in one unit.` },
      }
    : quantities;
}

const orderNames: Record<DateOrder, string> = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

function asDates(cells: string[], { options }: Pick<Table, 'options'>): Quantities {
  const written = cells.map((cell) => writtenDate(cell, options.century));
  const fits = (order: DateOrder): number => written.filter((date) => date?.[order] !== undefined).length;
  // Dates with dots are written day first wherever they are used. A two-digit year comes first only when nothing else fits.
  const usual: DateOrder[] = cells.some((cell) => /^\d\d?\. ?\d\d?\./.test(cell)) ? ['dmy'] : ['dmy', 'mdy'];
  const most = Math.max(...usual.map(fits));
  const [order, rival = order] = options.dates
    ? [options.dates]
    : fits('ymd') > most
      ? (['ymd'] as const)
      : usual.filter((candidate) => fits(candidate) === most);
  const values = written.map((date) => date?.[order] ?? NaN);
  const isOrdered = written.some((date) => date && date.dmy !== date.mdy);
  const how = [`Dates${isOrdered ? `, ${orderNames[order]},` : ''} count as days since 1970-01-01.`];
  if (cells.some((cell, i) => written[i] && !/\d{4}/.test(cell)))
    how.push(`Two-digit years start at ${options.century ?? 1930}.`);
  const isDoubtful = (cell: number): boolean => written[cell]?.[order] !== written[cell]?.[rival];
  const problem =
    'which could have the day or the month first. Say which, with (dates: dmy) or (dates: mdy) after the path.';
  return {
    values,
    isDate: true,
    how,
    doubt: cells.some((_, cell) => isDoubtful(cell)) ? { isDoubtful, problem } : undefined,
  };
}
