import { InputError } from '../model/finding.js';
import type { Literal, VariableType } from '../model/model.js';
import { writeLiteral } from '../model/names.js';
import { sumOver, tabulate } from '../stats/vector.js';
import { counted, listOf } from '../wording/phrases.js';
import { isoDate, millisecondsInDay } from './cells/dates.js';
import { withMarksMissing } from './cells/marks.js';
import { quantitiesOf, type Quantities } from './cells/quantities.js';
import { folded } from './cells/text.js';
import { columnBehind, listLevels, meansTrue, truthWordIn, truthWords, withLevels, type Series } from './series.js';
import { asText, type NumberColumn, type Table, type TextColumn } from './table.js';

type Reading = Omit<Series, 'label' | 'column'>;

/** Reads a column as its declared type or, with none, as the type that its cells show. `na` lists more missing values. */
export function readSeries(table: Table, index: number, type: VariableType | undefined, na?: string): Series {
  const asRead = table.column(index, type === 'category');
  const column = na === undefined ? asRead : withMarksMissing(asRead, na, table);
  const isEmpty = 'cells' in column ? column.cells.length === 0 : column.numbers.every(Number.isNaN);
  if (isEmpty)
    throw new InputError('bad-value', `Column ${writeLiteral(column.name)} of ${table.shown} has no values.`);
  const reading =
    'numbers' in column
      ? (fromNumbers(table, column, type) ??
        fromText({ ...table, options: { ...table.options, decimal: '.' } }, asText(column), type))
      : fromText(table, column, type);
  return { label: column.name, column: index, ...reading, ...(na !== undefined && { na }) };
}

/** Undefined where a cell does not fit the type, which the reading of text then names. */
function fromNumbers(
  { options }: Table,
  { numbers, labels }: NumberColumn,
  type: VariableType | undefined,
): Reading | undefined {
  if (type === 'count' && numbers.some((value) => value < 0 || value % 1 > 0)) return undefined;
  const isNumeric = type === 'real' || type === 'count';
  const known =
    options.labels === 'ignore' || !labels ? [] : [...new Set(numbers)].filter((value) => !Number.isNaN(value));
  const labelled = known.filter((value) => labels?.has(value));
  if (labelled.length > 0 && !isNumeric && (labelled.length === known.length || type !== undefined)) {
    const { values, levels: codes } = withLevels({ label: '', column: 0, values: numbers });
    const texts = codes.map((code) => labels?.get(code as number) ?? String(code));
    if (type === 'binary' && codes.length > 2) return undefined;
    const how = ['Value labels are the levels; their codes name them too.'];
    const words = truthLevels(texts);
    if (words?.length === 2 && meansTrue(words[0]))
      return {
        values: values.map((value) => 1 - value),
        levels: words.toReversed(),
        codes: (codes as number[]).toReversed(),
        how,
      };
    return {
      values,
      levels:
        words ??
        texts.map((text, i) =>
          texts.indexOf(text) === texts.lastIndexOf(text) ? text : `${text} (${String(codes[i])})`,
        ),
      codes: codes as number[],
      how,
    };
  }
  const examples = listOf(
    labelled.map((value) => `${value} is ${writeLiteral(labels?.get(value) ?? '')}`),
    'and',
    3,
  );
  const caution =
    labelled.length > 0 && labelled.length < known.length
      ? `Some of its values have labels (${examples}), and are read as numbers. If they mark missing values, list them in (na: "…"); if not, write (labels: ignore).`
      : undefined;
  if (isNumeric || (type === undefined && numbers.some((value) => value !== 0 && value !== 1 && !Number.isNaN(value))))
    return { values: numbers, caution };
  const { values, levels } = withLevels({ label: '', column: 0, values: numbers });
  return type === 'binary' && levels.length > 2 ? undefined : { values, levels };
}

function fromText(table: Table, column: TextColumn, type: VariableType | undefined): Reading {
  const { cells, codes } = column;
  const counts = cells.map(() => 0);
  for (const code of codes) if (code >= 0) counts[code]++;
  const reject = (isBad: (cell: number) => boolean, problem: string): void =>
    rejectCells(table, column, isBad, problem);
  const spread = (byCell: number[]): Float64Array =>
    tabulate(codes.length, (row) => (codes[row] < 0 ? NaN : byCell[codes[row]]));
  const quantities = quantitiesOf(cells, table);
  const { values: numbers, isDate, doubt } = quantities;

  const words = truthLevels(cells);
  const isNumeric =
    type === 'real' || type === 'count' || (type === undefined && !words && looksNumeric(numbers, counts));
  if (isNumeric && (!words || typeof words[0] === 'number')) {
    const remedy = `Correct the cell, or list it in (na: "…") if it marks a missing value${type ? '' : '; or declare the variable as a category'}.`;
    reject(
      (cell) => Number.isNaN(numbers[cell]),
      `which is not a ${isDate ? 'date' : 'number'} like the others. ${remedy}`,
    );
    if (doubt) reject((cell) => doubt.isDoubtful(cell), doubt.problem);
    if (type === 'count')
      reject(
        (cell) => numbers[cell] < 0 || !Number.isInteger(numbers[cell]),
        'which is not a count. Correct the cell, or declare the variable as real.',
      );
    if (type !== undefined || numbers.some((value) => value !== 0 && value !== 1))
      return { values: spread(numbers), isDate, how: quantities.how };
  }
  if (words && (type === 'real' || type === 'count'))
    return { values: spread(words.map((word) => Number(meansTrue(word)))) };

  const { byCell, how } = words
    ? { byCell: words, how: [] }
    : levelOfEachCell(table, cells, counts, quantities, type === 'category');
  const levels = [...new Set(byCell)].sort((a, b) => (a < b ? -1 : 1));
  if (type === 'binary' && levels.length > 2) {
    const total = (level: Literal): number =>
      sumOver(cells.length, (cell) => (byCell[cell] === level ? counts[cell] : 0));
    const usual = levels
      .slice(0, 1000)
      .map((level) => ({ level, rows: total(level) }))
      .sort((a, b) => b.rows - a.rows)
      .slice(0, 2)
      .map(({ level }) => level);
    reject(
      (cell) => !usual.includes(byCell[cell]),
      `but a binary variable has two levels, here ${listLevels(usual)}. Correct the cell, or declare the variable as a category.`,
    );
  }
  const indices = new Map(levels.map((level, position) => [level, position]));
  return { levels, values: spread(byCell.map((level) => indices.get(level) ?? NaN)), how };
}

/** Most rows are numbers, or most of the different cells are. A few numbers among words are levels like them. */
function looksNumeric(numbers: number[], counts: number[]): boolean {
  const share = (weight: (cell: number) => number): number =>
    sumOver(numbers.length, (cell) => (Number.isNaN(numbers[cell]) ? 0 : weight(cell))) /
    sumOver(numbers.length, weight);
  return share((cell) => counts[cell]) >= 0.5 || share(() => 1) > 0.5;
}

/** Each cell in one spelling of true and false, if they all are such words. A lone letter could be anything. */
function truthLevels(cells: string[]): Literal[] | undefined {
  const words = cells.length > 20 ? [undefined] : cells.map(truthWordIn);
  if (!words.every((word) => word !== undefined)) return undefined;
  const pair = truthWords.find((candidate) => words.every((word) => candidate.includes(word)));
  const isLetter = (word: Literal): boolean => typeof word === 'string' && word.length === 1;
  if (pair) return isLetter(pair[0]) && new Set(words).size < 2 ? undefined : words;
  return words.includes('f') || words.includes('t') ? undefined : words.map(meansTrue);
}

function levelOfEachCell(
  { options }: Table,
  cells: string[],
  counts: number[],
  { values, isDate, doubt }: Quantities,
  isCategory: boolean,
): { byCell: Literal[]; how: string[] } {
  const areQuantities = !doubt && !values.some(Number.isNaN);
  if (areQuantities && isDate) return { byCell: values.map((days) => isoDate(days * millisecondsInDay)), how: [] };
  // Codes such as 250.0 and 250.00 are different categories, though they are one number.
  if (areQuantities && !(isCategory && new Set(values).size < cells.length)) return { byCell: values, how: [] };
  if (options.case === 'keep') return { byCell: cells, how: [] };
  const keys = cells.map(folded);
  const usual = new Map<string, number>();
  keys.forEach((key, cell) => {
    if (counts[cell] > (counts[usual.get(key) ?? -1] ?? 0)) usual.set(key, cell);
  });
  const byCell = keys.map((key) => cells[usual.get(key) ?? 0]);
  const merged = cells.flatMap((cell, i) =>
    cell === byCell[i] ? [] : `${writeLiteral(cell)} as ${writeLiteral(byCell[i])}`,
  );
  return {
    byCell,
    how:
      merged.length > 0
        ? [`Letter case is ignored, which reads ${listOf(merged, 'and', 3)}. To keep them apart, write (case: keep).`]
        : [],
  };
}

function rejectCells(table: Table, column: TextColumn, isBad: (cell: number) => boolean, problem: string): void {
  const isBadCode = (code: number): boolean => code >= 0 && isBad(code);
  const row = column.codes.findIndex(isBadCode);
  if (row < 0) return;
  throw badValue(
    table,
    column.name,
    writeLiteral(column.cells[column.codes[row]].slice(0, 60)),
    row,
    problem,
    column.codes.filter(isBadCode).length - 1,
  );
}

export function requireRange(table: Table, series: Series, [low, high]: [number, number]): void {
  const { values } = series;
  const isOutside = (value: number): boolean => value < low || value > high;
  const row = values.findIndex(isOutside);
  if (row < 0) return;
  const problem = `outside its declared range, [${low}, ${high}]. Correct the value, or widen the range; if it marks a missing value, end the declaration with (na: "${values[row]}").`;
  throw badValue(
    table,
    columnBehind(series, table),
    String(values[row]),
    row,
    problem,
    values.filter(isOutside).length - 1,
  );
}

function badValue(table: Table, name: string, cell: string, row: number, problem: string, others: number): InputError {
  const more = others > 0 ? ` The column has ${counted(others, 'more such cell')}.` : '';
  return new InputError(
    'bad-value',
    `Column ${writeLiteral(name)} has ${cell} in ${table.place(row)}, ${problem}${more}`,
  );
}
