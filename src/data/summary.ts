// What a column holds, in a line.
import { writeLiteral } from '../model/names.js';
import { indicesWhere, mean, pick, rangeOf, variance } from '../stats/vector.js';
import { counted, listOf, percent, rounded, whole } from '../wording/phrases.js';
import { isoDate, millisecondsInDay } from './cells/dates.js';
import type { Series } from './series.js';

export function summaryOf({ values, levels, isDate }: Series): string {
  const known = pick(
    values,
    indicesWhere(values.length, (row) => !Number.isNaN(values[row])),
  );
  const counts = `${counted(known.length, 'value')}, ${whole(values.length - known.length)} missing.`;
  if (levels) {
    const tally = levels.map((level) => ({ level, count: 0 }));
    for (const code of known) tally[code].count++;
    return `${counts} ${listOf(
      tally
        .sort((a, b) => b.count - a.count)
        .map(({ level, count }) => `${writeLiteral(level)} (${percent(count / known.length)})`),
      'and',
      6,
    )}.`;
  }
  const spread = known.length > 1 ? `, standard deviation ${rounded(Math.sqrt(variance(known)))}` : '';
  const ends = rangeOf(known);
  if (isDate) return `${counts} From ${ends.map((days) => isoDate(days * millisecondsInDay)).join(' to ')}.`;
  return `${counts} Mean ${rounded(mean(known))}${spread}. From ${ends.map((end) => Number(rounded(end))).join(' to ')}.`;
}
