// Table 1 and the flow of rows.
import Papa from 'papaparse';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { report, run } from '../../../src/index.js';
import { Random } from '../../../src/stats/random.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { mean, variance } from '../../../src/stats/vector.js';
import { folderWith, modelOf } from '../../support/tables.js';

const random = new Random(1, 'table 1');
const rows = Array.from({ length: 500 }, (_, row) => {
  const x = random.normal();
  const t = row % 25 === 0 ? 2 : random.bernoulli(sigmoid(1.5 * x));
  return {
    x: row % 10 === 1 ? '' : x,
    kind: ['=a', 'b', 'c'][row % 3],
    adult: Number(row % 7 > 0),
    t,
    y: random.normal(),
  };
});
const text = modelOf(['x', 'kind'], {
  estimand: 'att',
  options: ' (missing: drop)',
  clauses: 'where adult == 1 compare 1 vs 0 using ipw(trim: 0.1), regression',
}).replace('treatment t', 'variable adult treatment t: category');
const eligible = rows.filter(({ adult, t }) => adult && t < 2);
const [control, treated] = [0, 1].map((arm) => eligible.filter(({ t, x }) => t === arm && x !== ''));

test('every row of the file is accounted for, and Table 1 describes those that are left', async () => {
  const file = folderWith({ 'data.csv': Papa.unparse(rows) });
  const [weighted, plain] = (await run(file('m.scm'), { text })).results;
  const complete = control.length + treated.length;
  expect(weighted.flow.map(({ step, rows: left }) => [step, left])).toEqual([
    ['file', 500],
    ['where', rows.filter(({ adult }) => adult).length],
    ['other levels', eligible.length],
    ['missing', complete],
    ['estimator', weighted.rows],
  ]);
  const [ofControl, ofTreated] = [control, treated].map((own) => own.map(({ x }) => x));
  const {
    rows: sizes,
    characteristics: [x, ...kinds],
  } = weighted.table1;
  expect([sizes, x]).toMatchObject([
    { treated: treated.length, control: control.length },
    {
      treated: { mean: expect.closeTo(mean(ofTreated), 9), sd: expect.closeTo(Math.sqrt(variance(ofTreated)), 9) },
      control: { missing: eligible.filter((row) => row.t === 0 && row.x === '').length },
      before: expect.closeTo(
        (mean(ofTreated) - mean(ofControl)) / Math.sqrt((variance(ofTreated) + variance(ofControl)) / 2),
        9,
      ),
      after: weighted.balance[0].after,
    },
  ]);
  expect(
    kinds.map(({ level, control: own, after }) => [level, own.count, Math.abs(after) < 0.3 && after !== null]),
  ).toEqual(['=a', 'b', 'c'].map((level) => [level, control.filter(({ kind }) => kind === level).length, true]));
  expect(plain.table1.characteristics[0].after).toBeNull();
  expect(readFileSync(`${weighted.run}/table1.csv`, 'utf8')).toContain(`kind,"'=a",${treated.length},`);
  expect(readFileSync(`${weighted.run}/flow.csv`, 'utf8')).toContain(
    `estimator,${weighted.trimmed},${weighted.rows}\n`,
  );
});

test('both are in the report', async () => {
  const { html } = await report(folderWith({ 'data.csv': Papa.unparse(rows), 'm.scm': text })('m.scm'), { jobs: 1 });
  for (const words of [
    'Table 1',
    'After ipw(trim: 0.1)',
    'Flow of rows',
    `<td>${treated.length}</td><td>${control.length}</td>`,
  ])
    expect(html).toContain(words);
});
