import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { simulate } from '../../../src/index.js';
import { Random } from '../../../src/stats/random.js';
import { mean } from '../../../src/stats/vector.js';
import { feedbackModel, feedbackRows } from '../../support/courses.js';
import { codesOf, findingsOn, runOn } from '../../support/tables.js';

const rows = feedbackRows(150);
const model = feedbackModel('using msm(model: linear)');
const valueOf = async (own) => (await runOn(Papa.unparse(own), model)).results[0].value;
const findingsOf = (own, text = model) => findingsOn(Papa.unparse(own), text);
const withTimes = (timeOf) => rows.map((row) => ({ ...row, visit: timeOf(row.visit) }));
const iso = (...parts) => new Date(Date.UTC(...parts)).toISOString().slice(0, 10);

test('the answer depends neither on the order of the rows nor on how time is written', async () => {
  const expected = await valueOf(rows);
  const order = new Random(1, 'order').shuffle(Int32Array.from(rows.keys()));
  for (const own of [
    Array.from(order, (i) => rows[i]),
    withTimes((visit) => 1990 + 5 * visit),
    withTimes((visit) => iso(2020, 1, 7 * visit)),
    withTimes((visit) => iso(2020, visit, 0)),
  ])
    expect(await valueOf(own)).toBeCloseTo(expected, 8);
});

test('a gap, a duplicate and an uneven time are each named', async () => {
  const found = await Promise.all(
    [rows.toSpliced(10, 1), [...rows, rows[10]], rows.with(15, { ...rows[15], visit: 8.5 })].map((own) =>
      findingsOf(own),
    ),
  );
  expect(found.map(codesOf)).toEqual([['missing-values'], ['bad-value'], ['bad-value']]);
  expect(found.map(([{ message }]) => message)).toEqual([
    expect.stringContaining('unit "p1" between 2 and 4'),
    expect.stringContaining('Unit "p1" has a duplicate time, 3'),
    expect.stringContaining('goes from 7 to 8.5'),
  ]);
});

test('a static variable that changes is an error', async () => {
  const own = rows.map((row, i) => ({ ...row, sex: i === 12 ? 1 : Number(row.id.slice(1)) % 2 === 0 ? 1 : 0 }));
  const found = await findingsOf(own, `${model} variable sex static  sex -> drug, pain`);
  expect(found).toMatchObject([{ code: 'bad-value', message: expect.stringContaining('p1') }]);
});

test('a plan that few units follow is flagged, with a count for each step', async () => {
  const stopped = rows.map((row) => ({ ...row, drug: row.visit % 3 === 0 ? 0 : row.drug }));
  const following = (steps) =>
    new Set(
      stopped.flatMap((row, i) =>
        row.visit + steps <= 9 && stopped.slice(i, i + steps).every(({ drug }) => drug === 1) ? row.id : [],
      ),
    ).size;
  const found = await findingsOf(stopped);
  expect(codesOf(found)).toEqual(['positivity-sequential']);
  expect(found[0].message).toContain(`${following(1)} at step 1, ${following(2)} at step 2 and 0 at step 3`);
});

test('the simulator carries lags, holds static values and stops a unit when told', async () => {
  const text = `data simulated (units: 3, steps: 9, unit: id, time: day, until: done)
    variable rate static  variable total  latent done
    rate := uniform(1, 2)  total := total[-1] + rate  done := total > 4`;
  const { columns, rows: drawn } = await simulate('m.scm', { text });
  expect(columns).toEqual(['id', 'day', 'rate', 'total']);
  for (const [, day, rate, total] of drawn) {
    expect(total).toBeCloseTo(day * rate, 9);
    expect(total - rate).toBeLessThanOrEqual(4);
  }
  expect(drawn.filter(([, , , total]) => total > 4)).toHaveLength(3);
});

test('truncnormal has the mean of a half normal, and reaches a far tail', async () => {
  const text = 'variable a, b  a := truncnormal(0, 1, 0, 100)  b := truncnormal(0, 1, 8, 9)';
  const { rows: drawn } = await simulate('m.scm', { text, rows: 20_000 });
  expect(Math.abs(mean(drawn.map(([a]) => a)) - Math.sqrt(2 / Math.PI))).toBeLessThan(0.015);
  // The inverse Mills ratio at 8.
  expect(Math.abs(mean(drawn.map(([, b]) => b)) - 8.1211)).toBeLessThan(0.004);
});
