import type { Series } from '../data/series.js';
import type { DataFacts, VariableFacts } from '../model/facts.js';
import { writeLiteral } from '../model/names.js';
import { counted, listOf, percent, rounded, whole } from '../model/wording.js';
import { quantileOf } from '../stats/quantiles.js';
import { mean, variance } from '../stats/vector.js';
import type { Dataset, Observations } from './dataset.js';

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
      memo.get(['facts', own.column, own.levels?.length], () => ({
        summary: summaryOf(own),
        levels: own.levels?.slice(0, mostLevels) ?? [],
      })),
    ];
  });
  return { columns: table.header, rows: table.rows, variables: new Map(variables) };
}

function summaryOf({ values, levels }: Series): string {
  const known = values.filter((value) => !Number.isNaN(value));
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
  const [least, median, greatest] = [0, 0.5, 1].map(
    (
      (sorted) => (share: number) =>
        Number(rounded(quantileOf(sorted, share)))
    )(known.toSorted()),
  );
  return `${counts} Mean ${rounded(mean(known))}${spread}. From ${least} to ${greatest}, median ${median}.`;
}
