import { isTruthValued, levelIndex, listLevels, withLevels, type Series } from '../data/series.js';
import { setClause } from '../model/estimate-edits.js';
import { changeTo } from '../model/finding.js';
import type { Estimate, Literal } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import type { Located } from '../model/source.js';
import { closest, counted } from '../model/wording.js';
import { fail } from './faults.js';

/** A numeric treatment with more distinct values than this is taken to be continuous. */
const mostLevels = 20;

export interface Arms {
  /** For each row: 1 if treated, 0 if a control, −1 at any other level, NaN if missing. */
  arm: Float64Array;
  contrast: { treated: Literal; control: Literal };
}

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

export function armsOf(text: string, estimate: Estimate, treatment: Series): Arms {
  const series = withLevels(treatment);
  const { levels } = series;
  const name = writeName(series.label);
  const { span } = estimate.treatment;
  if (levels.length === 1) {
    fail({
      code: 'positivity-separation',
      message: `${name} is ${listLevels(levels)} in every row, so there is nothing to compare.`,
      span,
    });
  }
  const written = estimate.compare?.value;
  if (!written && !isTruthValued(series)) {
    if (!treatment.levels && levels.length > mostLevels) {
      const message = `${name} has ${counted(levels.length, 'different value')}, but ${estimate.estimand.value} compares two levels of a treatment. Use a column with two levels.`;
      fail({ code: 'type-mismatch', message, span });
    }
    const pairs = levels.slice(0, 4).flatMap((control) =>
      levels
        .slice(0, 4)
        .filter((level) => level !== control)
        .map((level) => `${writeLiteral(level)} vs ${writeLiteral(control)}`),
    );
    fail({
      code: 'bad-value',
      message: `${name} has the levels ${listLevels(levels)}. Say which is the treatment and which the control, as in: compare ${pairs[0]}`,
      span,
      fixes: pairs.map((pair) => ({ title: `Compare ${pair}`, edits: [setClause(text, estimate, 'compare', pair)] })),
    });
  }
  const [treated, control] = written
    ? [requireLevel(series, written.treated), requireLevel(series, written.control)]
    : [1, 0];
  if (treated === control) {
    fail({
      code: 'bad-value',
      message: `Both sides are the level ${writeLiteral(levels[treated])}. Compare two different levels.`,
      span: estimate.compare?.span ?? span,
    });
  }
  return {
    arm: series.values.map((level) => (Number.isNaN(level) ? NaN : level === treated ? 1 : level === control ? 0 : -1)),
    contrast: { treated: levels[treated], control: levels[control] },
  };
}
