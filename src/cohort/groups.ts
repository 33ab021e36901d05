// The groups of a variable: its levels, or the stretches between its quantiles.
import { isoDate, millisecondsInDay } from '../data/cells/dates.js';
import { levelsIn } from '../data/design.js';
import { withLevels, type Series } from '../data/series.js';
import { valuesOf, type Estimate, type Literal } from '../model/model.js';
import { quantileOf } from '../stats/quantiles.js';
import { indicesWhere, pick } from '../stats/vector.js';
import type { Account } from './measure.js';

export interface Group {
  level: Literal;
  rows: Int32Array;
}

/** A number with more values than this is cut at its quantiles. */
const mostValues = 8;

export function groupsOf(series: Series, parts = 4): Group[] {
  const { values, isDate } = series;
  const show = (value: number): string =>
    isDate
      ? isoDate(value * millisecondsInDay)
      : String(Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
  if (series.levels ?? new Set(values).size <= mostValues) {
    const own = withLevels(series);
    return levelsIn(own).map((level) => {
      const code = own.levels.indexOf(level);
      return {
        level: isDate ? show(Number(level)) : level,
        rows: indicesWhere(values.length, (row) => own.values[row] === code),
      };
    });
  }
  const sorted = values.toSorted();
  const cuts = [...new Set(Array.from({ length: parts }, (_, i) => quantileOf(sorted, (i + 1) / parts)))];
  return cuts.flatMap((cut, i) => {
    const rows = indicesWhere(values.length, (row) => values[row] <= cut && (i === 0 || values[row] > cuts[i - 1]));
    const own = pick(values, rows).sort();
    const ends = new Set([own[0], own[own.length - 1]]);
    return rows.length > 0 ? { level: Array.from(ends, show).join(' to '), rows } : [];
  });
}

/** The groups of each variable that `by` names. */
export function groupsBy({ by }: Estimate, covariates: Account['covariates']): (Group & { label: string })[] {
  return covariates
    .filter(({ variable }) => valuesOf(by?.value).includes(variable))
    .flatMap(({ series }) => groupsOf(series).map((group) => ({ ...group, label: series.label })));
}
