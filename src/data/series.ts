import { InputError } from '../model/finding.js';
import type { Literal, VariableType } from '../model/model.js';
import { writeLiteral } from '../model/names.js';
import { counted, listOf } from '../model/wording.js';
import { tabulate } from '../stats/vector.js';
import { asText, numberIn, type Table, type TextColumn } from './table.js';

/** A column read as one type. */
export interface Series {
  /** The variable's name or, for one of its several columns, the column's. */
  label: string;
  /** The column's index in the table. */
  column: number;
  /** A number or, where there are levels, an index into them. NaN is a missing value. */
  values: Float64Array;
  /** The sorted levels of a binary variable or a category. */
  levels?: Literal[];
}

/** The spellings of false and true, in any letter case. */
const truthWords: [Literal, Literal][] = [
  [0, 1],
  [false, true],
  ['no', 'yes'],
];

/** Whether a level means true or false; undefined when it means neither. */
export function truthOf(level: Literal): boolean | undefined {
  const pair = truthWords.find((words) => words.includes(level));
  return pair && level === pair[1];
}

export function isTruthValued({ levels }: Series): boolean {
  return truthWords.some((words) => levels?.every((level) => words.includes(level)));
}

export function listLevels(levels: Literal[]): string {
  return listOf(levels.map(writeLiteral));
}

/** The index of the level that a literal names, or −1. For a true-or-false variable any spelling will do. */
export function levelIndex(series: Series, literal: Literal): number {
  const levels = series.levels ?? [];
  const text = String(literal).trim().normalize('NFC');
  if (!isTruthValued(series)) return levels.findIndex((level) => String(level) === text);
  const meant = truthWords.flat().find((word) => String(word) === text.toLowerCase());
  return meant === undefined ? -1 : levels.findIndex((level) => truthOf(level) === truthOf(meant));
}

/** A numeric series as levels, one for each distinct value. */
export function withLevels(series: Series): Series & { levels: Literal[] } {
  if (series.levels) return { ...series, levels: series.levels };
  const levels = [...new Set(series.values)].filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
  const indices = new Map(levels.map((level, index) => [level, index]));
  return { ...series, levels, values: series.values.map((value) => indices.get(value) ?? NaN) };
}

export function readSeries(table: Table, index: number, label: string, type: VariableType | undefined): Series {
  const stored = table.column(index);
  if ('numbers' in stored && isPlainlyNumeric(stored.numbers, type))
    return { label, column: index, values: stored.numbers };
  const column = asText(stored);
  const numbers = column.cells.map(numberIn);
  const reject = (isBad: (cell: number) => boolean, problem: string): void =>
    rejectCells(table, column, isBad, problem);
  const spread = (byCell: number[]): Float64Array =>
    tabulate(table.rows, (row) => (column.codes[row] < 0 ? NaN : byCell[column.codes[row]]));
  if (column.cells.length === 0)
    throw new InputError('bad-value', `Column ${writeLiteral(column.name)} of ${table.shown} has no values.`);

  const hasNumbers = numbers.some((value) => !Number.isNaN(value));
  if (type === 'real' || type === 'count' || (type === undefined && hasNumbers)) {
    const alternative = type ? '' : ', or declare the variable as a category';
    reject((cell) => Number.isNaN(numbers[cell]), `which is not a number. Correct or empty the cell${alternative}.`);
    if (type === 'count') {
      reject(
        (cell) => numbers[cell] < 0 || !Number.isInteger(numbers[cell]),
        'which is not a count. Correct the cell, or declare the variable as real.',
      );
    }
    if (type !== undefined || numbers.some((value) => value !== 0 && value !== 1))
      return { label, column: index, values: spread(numbers) };
  }

  const byCell = levelOfEachCell(column.cells, numbers, type === 'category');
  const levels = [...new Set(byCell)].sort((a, b) => (a < b ? -1 : 1));
  if (type === 'binary' && levels.length > 2) {
    const usual = mostFrequent(column, byCell).slice(0, 2);
    const problem = `but a binary variable has two levels, here ${listLevels(usual)}. Correct the cell, or declare the variable as a category.`;
    reject((cell) => !usual.includes(byCell[cell]), problem);
  }
  const indices = new Map(levels.map((level, position) => [level, position]));
  return { label, column: index, levels, values: spread(byCell.map((level) => indices.get(level) ?? NaN)) };
}

function isPlainlyNumeric(numbers: Float64Array, type: VariableType | undefined): boolean {
  if (type === undefined) return numbers.some((value) => value !== 0 && value !== 1 && !Number.isNaN(value));
  const fits = type === 'real' || (type === 'count' && !numbers.some((value) => value < 0 || value % 1 > 0));
  return fits && numbers.some((value) => !Number.isNaN(value));
}

export function requireRange(table: Table, { column, values }: Series, [low, high]: [number, number]): void {
  const row = values.findIndex((value) => value < low || value > high);
  if (row < 0) return;
  const others = values.filter((value) => value < low || value > high).length - 1;
  const more = others > 0 ? ` The column has ${counted(others, 'more such value')}.` : '';
  throw new InputError(
    'bad-value',
    `Column ${writeLiteral(table.header[column])} has ${values[row]} in ${table.place(row)}, outside its declared range, [${low}, ${high}]. Correct the value, or widen the range.${more}`,
  );
}

function levelOfEachCell(cells: string[], numbers: number[], isCategory: boolean): Literal[] {
  // Codes such as 250.0 and 250.00 are different categories, though they are one number.
  const losesLevels = isCategory && new Set(numbers).size < cells.length;
  if (!numbers.some(Number.isNaN) && !losesLevels) return numbers;
  for (const words of truthWords) {
    const meant = cells.map((cell) => words.find((word) => String(word) === cell.toLowerCase()));
    if (meant.every((word) => word !== undefined)) return meant;
  }
  return cells;
}

function mostFrequent({ codes }: TextColumn, byCell: Literal[]): Literal[] {
  const counts = new Map<Literal, number>();
  for (const code of codes) if (code >= 0) counts.set(byCell[code], (counts.get(byCell[code]) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]).map(([level]) => level);
}

function rejectCells(table: Table, column: TextColumn, isBad: (cell: number) => boolean, problem: string): void {
  const isBadCode = (code: number): boolean => code >= 0 && isBad(code);
  const row = column.codes.findIndex(isBadCode);
  if (row < 0) return;
  const others = column.codes.filter(isBadCode).length - 1;
  const cell = writeLiteral(column.cells[column.codes[row]].slice(0, 60));
  const more = others > 0 ? ` The column has ${counted(others, 'more such cell')}.` : '';
  throw new InputError(
    'bad-value',
    `Column ${writeLiteral(column.name)} has ${cell} in ${table.place(row)}, ${problem}${more}`,
  );
}
