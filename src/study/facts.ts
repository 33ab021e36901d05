import type { Dataset, Observations } from '../cohort/dataset.js';
import { summaryOf } from '../data/summary.js';
import type { DataFacts, VariableFacts } from '../model/facts.js';
import { counted, listOf } from '../wording/phrases.js';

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
