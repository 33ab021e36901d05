import type { Literal } from '../model/model.js';
import { writeLiteral } from '../model/names.js';
import { listOf } from '../wording/phrases.js';
import { folded, tidy } from './cells/text.js';

/** A column read as one type. */
export interface Series {
  /** The variable's name or, for one of its several columns, the column's. */
  label: string;
  /** The column's index in the table. That of a computed series is past the last, and it has the indices of its inputs. */
  column: number;
  inputs?: number[];
  /** A number or, where there are levels, an index into them. NaN is a missing value. */
  values: Float64Array;
  /** The sorted levels of a binary variable or a category. */
  levels?: Literal[];
  /** The number behind each level, where the levels are value labels. */
  codes?: number[];
  /** For sampling units that are numbered within strata: the ids that the table gives them. */
  unnested?: Float64Array;
  /** Whether the numbers are days since 1970-01-01. */
  isDate?: boolean;
  /** The marks of a missing value that its variable declares. */
  na?: string;
  /** What was decided in reading it. */
  how?: string[];
  /** A reason to doubt that reading. */
  caution?: string;
}

/** The spellings of false and true, in any letter case. */
export const truthWords: [Literal, Literal][] = [
  [0, 1],
  [false, true],
  ['no', 'yes'],
  ['n', 'y'],
  ['f', 't'],
];

export function truthWordIn(text: string): Literal | undefined {
  return truthWords.flat().find((word) => String(word) === text.toLowerCase());
}

export function meansTrue(word: Literal): boolean {
  return truthWords.some((pair) => pair[1] === word);
}

/** What each level means, for a variable that is true or false. */
export function truthsOf({ levels, codes }: Series): boolean[] | undefined {
  const words = [levels, codes].find((list) => truthWords.some((pair) => list?.every((level) => pair.includes(level))));
  return words?.map(meansTrue);
}

export function isTruthValued(series: Series): boolean {
  return truthsOf(series) !== undefined;
}

export function listLevels(levels: Literal[]): string {
  return listOf(levels.map(writeLiteral));
}

/** The index of the level that a literal names, or −1. For a true-or-false variable any spelling will do. */
export function levelIndex(series: Series, literal: Literal): number {
  const texts = (series.levels ?? []).map(String);
  const text = tidy(String(literal));
  const word = truthWordIn(text);
  const alike = texts.map(folded);
  return (
    [
      texts.indexOf(text),
      alike.indexOf(folded(text)) === alike.lastIndexOf(folded(text)) ? alike.indexOf(folded(text)) : -1,
      series.codes?.indexOf(literal as number) ?? -1,
      word === undefined ? -1 : (truthsOf(series)?.indexOf(meansTrue(word)) ?? -1),
    ].find((index) => index >= 0) ?? -1
  );
}

/** A numeric series as levels, one for each distinct value. */
export function withLevels(series: Series): Series & { levels: Literal[] } {
  if (series.levels) return { ...series, levels: series.levels };
  const levels = [...new Set(series.values)].filter((value) => !Number.isNaN(value)).sort((a, b) => a - b);
  const indices = new Map(levels.map((level, index) => [level, index]));
  const isOwnIndex = levels.every((level, index) => level === index);
  return {
    ...series,
    levels,
    values: isOwnIndex ? series.values : series.values.map((value) => indices.get(value) ?? NaN),
  };
}

/** The column that new rows are given for a computed variable. */
export const computedName = (variable: string): string => `${variable} (computed)`;

export function columnBehind({ label, column, inputs }: Series, { header }: { header: string[] }): string {
  return inputs ? computedName(label) : header[column];
}
