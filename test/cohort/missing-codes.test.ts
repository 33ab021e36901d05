import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { DatasetCache } from '../../src/cohort/dataset.js';
import { readSeries } from '../../src/data/read-series.js';
import { predict, run } from '../../src/index.js';
import { checkData } from '../../src/study/inspect.js';
import { codesOf, csvOf, findingsOn, fixed, folderWith, modelOf, runOn } from '../support/tables.js';

/** The effect is 1. `column` has `code` in every twentieth row, and `income` is truly 999 in some others. */
const study = (column, code) =>
  csvOf(600, (random, row) => {
    const age = 20 + random.integer(50);
    const t = random.bernoulli(age / 90);
    const values = {
      age,
      income: row % 7 === 0 ? 999 : 500 + random.integer(2000),
      t,
      y: 0.2 * age + t + random.normal(),
    };
    return row % 20 === 0 ? { ...values, [column]: code } : values;
  });
const model = modelOf(['age', 'income'], { clauses: 'using regression', options: ' (missing: drop)' });

test.for([
  ['age', 999],
  ['y', -99],
  ['t', 9],
])('%s coded %d is named and counted, and the fix gives the right answer', async ([column, code]) => {
  const csv = study(column, code);
  const warnings = (await runOn(csv, model)).diagnostics.filter((own) => own.code === 'suspect-column');
  expect(warnings).toMatchObject([{ message: expect.stringContaining(`${column} is ${code} in 30 rows`) }]);
  const [fix] = (await findingsOn(csv, model)).find((own) => own.code === 'suspect-column').fixes;
  const { results, diagnostics } = await runOn(csv, fixed(model, fix));
  expect(diagnostics).toEqual([]);
  expect(results[0].rows).toBe(570);
  expect(Math.abs(results[0].value - 1)).toBeLessThan(3 * results[0].se);
});

test('a code outside the rows of the question, or one that is accepted, gets no warning', async () => {
  for (const clause of ['where age < 200', 'accept suspect-column "Real"'])
    expect(await findingsOn(study('age', 999), model.replace('using regression', clause))).toEqual([]);
});

test('an edit of na is not answered from the cache', async () => {
  const location = { modelPath: folderWith({ 'data.csv': study('age', 999) })('m.scm') };
  const cache = new DatasetCache();
  const seen = [];
  for (const options of ['', '(na: 999)', '(na: "-1")']) {
    const { findings, facts } = await checkData(analyse(model.replace('age\n', `age ${options}\n`)), location, {
      cache,
    });
    seen.push([codesOf(findings), /\d+ missing/.exec(facts.variables.get('age').summary)[0]]);
  }
  const unmarked = [['suspect-column'], '0 missing'];
  expect(seen).toEqual([unmarked, [[], '30 missing'], unmarked]);
});

test('na takes numbers however they are spelt, text in any case, and value labels', () => {
  const read = (column, na, type) => [...readSeries({ options: {}, column: () => column }, 0, type, na).values];
  const text = (...cells) => ({ name: 'x', cells, codes: Int32Array.from(cells.keys()) });
  expect(read(text('12.5', '999.00', '−99', 'Refused', '9,999', '99'), '999, -99, refused, 9999')).toEqual([
    12.5,
    NaN,
    NaN,
    NaN,
    NaN,
    99,
  ]);
  expect(read(text('1,5', '99,9', '2'), '99.9')).toEqual([1.5, NaN, 2]);
  expect(read(text('a', '09', 'b'), '9', 'category')).toEqual([0, NaN, 1]);
  const labelled = { name: 'x', numbers: Float64Array.of(3, 88, 5, 99), labels: new Map([[88, "Don't know"]]) };
  expect(read(labelled, "don't know, 99")).toEqual([3, NaN, 5, NaN]);
  expect(labelled.numbers[1]).toBe(88);
});

test('a stored run reads new rows with the na of each variable', async () => {
  const csv = csvOf(300, (random) => {
    const [x, d] = [random.normal(), 5 * random.uniform()];
    return { x, d, y: x + d + random.normal() };
  });
  const path = folderWith({ 'data.csv': csv, 'new.csv': 'x,d\n0.5,2\n999,2\n0.5,-9\n' });
  const text = `data "data.csv" variable x (na: 999) dose d (na: -9) outcome y  x -> d, y  d -> y
    estimate e: curve of d on y { using gps_stratified }`;
  writeFileSync(path('m.scm'), text);
  const { results } = await run(path('m.scm'));
  const { columns } = await predict(results[0].run, { data: path('new.csv') });
  expect(columns.prediction).toEqual([expect.any(Number), null, null]);
});
