// The levels of a variable, and the model's words for them.
import { levelIndex, listLevels, type Series } from '../data/series.js';
import { changeTo } from '../model/finding.js';
import type { Literal } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import type { Located } from '../model/source.js';
import { closest } from '../wording/phrases.js';
import { fail } from './faults.js';

/** A numeric treatment with more distinct values than this is taken to be continuous. */
const mostLevels = 20;

/** The index of the level that a literal in the model names. */
export function requireLevel(series: Series, { value, span }: Located<Literal>): number {
  const index = levelIndex(series, value);
  if (index >= 0) return index;
  const levels = series.levels ?? [];
  const meant = typeof value === 'string' ? closest(value, levels.map(String)) : undefined;
  fail({
    code: 'bad-value',
    message: `${writeName(series.label)} is never ${writeLiteral(value)} in the data. Its levels are ${listLevels(levels)}.`,
    span,
    fixes: changeTo(span, meant === undefined ? undefined : writeLiteral(meant)),
  });
}

/** What a literal sets a treatment to: a number, or the code of a level. */
export function valueFor(series: Series, literal: Located<Literal>): number {
  if (series.levels) return requireLevel(series, literal);
  if (typeof literal.value === 'number') return literal.value;
  return fail({
    code: 'type-mismatch',
    message: `${writeName(series.label)} takes numbers, not ${writeLiteral(literal.value)}.`,
    span: literal.span,
  });
}

export function isContinuous(series: Series): boolean {
  const seen = new Set<number>();
  return !series.levels && series.values.some((value) => !Number.isNaN(value) && seen.add(value).size > mostLevels);
}
