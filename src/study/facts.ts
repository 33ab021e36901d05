import type { Dataset, Observations } from '../cohort/dataset.js';
import { isoDate, millisecondsInDay } from '../data/cells/dates.js';
import type { Series } from '../data/series.js';
import type { DataFacts, VariableFacts } from '../model/facts.js';
import { writeLiteral } from '../model/names.js';
import { indicesWhere, mean, pick, rangeOf, variance } from '../stats/vector.js';
import { counted, listOf, percent, rounded, whole } from '../wording/phrases.js';

const mostLevels = 200;

/** What the editor shows and completes from the data. */
export function factsOf({ table, memo }: Dataset, observations: Observations): DataFacts {
  const variables = Array.from(observations.series, ([name, series]): [string, VariableFacts] => {
    if (series.length > 1)
      return [
        name,
        {
          summary: `${counted(series.length, 'column')}: ${listOf(
            series.map(({ label }) => label),
            'and',
            5,
          )}.`,
          levels: [],
        },
      ];
    const [own] = series;
    return [
      name,
      memo.get(['facts', own.column, own.levels?.length, own.na], () => ({
        summary: [summaryOf(own), ...(own.how ?? [])].join(' '),
        levels: own.levels?.slice(0, mostLevels) ?? [],
      })),
    ];
  });
  const readings = [...observations.series.values()]
    .flat()
    .flatMap(({ label, how = [] }) => how.map((line) => `${label}: ${line}`))
    .slice(0, 20);
  const read = new Set([...observations.series.values()].flat().map(({ column }) => column));
  return {
    columns: table.header,
    unread: table.header.filter((name, index) => name !== '' && !read.has(index)),
    rows: table.rows,
    file: table.shown,
    sha256: table.sha256,
    how: [...table.how, ...readings],
    variables: new Map(variables),
  };
}

function summaryOf({ values, levels, isDate }: Series): string {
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
