import { expect, test } from 'vitest';
import { rehearse } from '../../src/index.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { scoresOf } from '../../src/study/rehearsal/repeats.js';
import { feedbackCsv, feedbackModel } from '../support/courses.js';
import { csvOf, folderWith, modelOf } from '../support/tables.js';
import { villagesCsv } from '../support/villages.js';

const rehearseOn = (csv, text, repeats) => rehearse(folderWith({ 'data.csv': csv })('m.scm'), { text, repeats });
const isUnbiased = ({ bias, biasError }) => Math.abs(bias) < 3 * biasError;

const equations = `variable x, t, y  x := bernoulli(0.5)  t := bernoulli(0.25 + 0.5 * x)  y := 3 * t + 2 * x + normal(0, 1)
  estimate e: ate of t on y { using naive, regression }`;

test('from equations, it finds the bias and the spread that theory gives', { tags: 'long' }, async () => {
  const [naive, adjusted] = (
    await rehearse('m.scm', { text: `data simulated (rows: 400) ${equations}`, repeats: 2000, out: false })
  ).results;
  expect(naive).toMatchObject({ basis: 'equations', truth: expect.closeTo(3, 9), repeats: 2000, failures: 0 });
  // The treated have x = 1 in 3 of 4 rows, and the controls in 1 of 4.
  expect(Math.abs(naive.bias - 1)).toBeLessThan(3 * naive.biasError);
  expect(naive.coverage).toBeLessThan(0.02);
  expect(isUnbiased(adjusted)).toBe(true);
  // With these equal variances, the fit for each arm is saturated: 1 / (n e (1 − e)).
  expect(Math.abs(adjusted.rmse - Math.sqrt(1 / (400 * 0.25 * 0.75)))).toBeLessThan(3 * adjusted.rmseError);
  expect(Math.abs(adjusted.coverage - 0.95)).toBeLessThan(0.015);
});

test('equations beside a file are drawn in its number of rows, and alone in 1,000', async () => {
  const csv = csvOf(120, (random) => ({ x: random.bernoulli(0.5), t: random.bernoulli(0.5), y: random.normal() }));
  expect((await rehearseOn(csv, `data "data.csv" ${equations}`, 3)).results[1]).toMatchObject({
    basis: 'equations',
    rows: 120,
    truth: expect.closeTo(3, 9),
  });
  expect((await rehearseOn('', equations, 3)).results[1].rows).toBe(1000);
});

test(
  'rows that a run drops are not drawn, and a column of clusters calls for a fitted simulation',
  { tags: 'long' },
  async () => {
    const csv = csvOf(1000, (random, row) => ({
      g: row % 50,
      x: random.bernoulli(0.5),
      t: random.bernoulli(0.5),
      y: row < 200 ? random.normal() : '',
    }));
    const [, { rmse, rmseError }] = (await rehearseOn(csv, `data "data.csv" ${equations}`, 100)).results;
    expect(Math.abs(rmse - Math.sqrt(1 / (200 * 0.25 * 0.75)))).toBeLessThan(3 * rmseError);
    expect((await rehearseOn(csv, `data "data.csv" (cluster: g) ${equations}`, 3)).results[1].basis).toBe('fitted');
  },
);

test('the noise of a fit is not held against an estimator that is right', { tags: 'long' }, async () => {
  const csv = csvOf(500, (random) => {
    const x = random.normal();
    const t = random.bernoulli(sigmoid(2 * x));
    return { x, t, y: t + x + Math.exp(0.9 * Math.abs(x)) * random.normal() };
  });
  expect(isUnbiased((await rehearseOn(csv, modelOf(['x'], { clauses: 'using regression' }), 200)).results[0])).toBe(
    true,
  );
});

test('a simulation fitted to data keeps their confounding and its curve, and says what it cannot show', async () => {
  const csv = csvOf(500, (random) => {
    const x = 4 * random.uniform() - 2;
    const t = random.bernoulli(sigmoid(x * x - 1.3));
    return { x, t, y: t + 2 * x * x + 0.5 * random.normal() };
  });
  const { results } = await rehearseOn(csv, modelOf(['x'], { clauses: 'using regression, matching' }), 40);
  expect(results[0].notes.join()).toContain('cannot show hidden confounding');
  expect(Math.abs(results[0].truth - 1)).toBeLessThan(0.25);
  expect(results[0].bias).toBeGreaterThan(1.5);
  expect(Math.abs(results[1].bias)).toBeLessThan(0.1);
});

test('a dose is redrawn among like rows', async () => {
  const csv = csvOf(250, (random) => {
    const x = random.normal();
    const t = 0.6 * x + random.normal();
    return { x, t, y: 2 * t + x + 0.5 * random.normal() };
  });
  const [result] = (
    await rehearseOn(csv, modelOf(['x'], { clauses: 'using gps_stratified(strata: 5, variance: linearized)' }), 12)
  ).results;
  expect(result.basis).toBe('fitted');
  expect(Math.abs(result.truth - 2)).toBeLessThan(0.2);
  expect(result.rmse).toBeLessThan(0.15);
});

test('what cannot be simulated from data is resampled by whole units, and says so', async () => {
  const [result] = (await rehearseOn(feedbackCsv(200), feedbackModel('using msm(model: linear)'), 20)).results;
  expect(result).toMatchObject({ basis: 'resampling', failures: 0 });
  expect(result.notes[0]).toContain('cannot show bias from a wrong model');
  expect(result.coverage).toBeGreaterThan(0.7);
});

test('repeats that fail are counted, not hidden', async () => {
  const text =
    'data simulated (rows: 30) variable t, y  t := bernoulli(0.12)  y := t + normal(0, 1)  estimate e: ate of t on y { using naive seed 2 }';
  const [{ failures, repeats, notes }] = (await rehearse('m.scm', { text, repeats: 60, out: false })).results;
  expect([failures > 0, failures + repeats]).toEqual([true, 60]);
  expect(notes.join()).toContain(`${failures} of 60 repeats gave no answer`);
});

test('scores agree with a case worked by hand', () => {
  const answers = [1, 3, 2, 6].map((value) => ({ value, interval: [value - 1, value + 1], seconds: 1, truth: 2 }));
  expect(scoresOf(answers)).toMatchObject({
    bias: 1,
    biasError: expect.closeTo(Math.sqrt(14 / 3 / 4), 12),
    rmse: expect.closeTo(Math.sqrt(4.5), 12),
    coverage: 0.75,
    coverageError: expect.closeTo(Math.sqrt(3) / 8, 12),
  });
});

test('a fitted simulation keeps the confounding of an absorbed category', async () => {
  const text = modelOf(['x', 'g: category'], { clauses: 'using naive, regression(arms: pooled)' });
  const [naive, pooled] = (await rehearseOn(villagesCsv(), text, 40)).results;
  expect(Math.abs(pooled.truth - 1)).toBeLessThan(0.25);
  expect(naive.bias).toBeGreaterThan(1);
  expect(isUnbiased(pooled)).toBe(true);
  // Unit noise, 7 degrees of freedom in each of 120 levels, and a mean e (1 − e) of 0.17.
  expect(Math.abs(pooled.rmse - 1 / Math.sqrt(840 * 0.17))).toBeLessThan(3 * pooled.rmseError);
});

test('a fitted simulation loses outcomes as the data do', async () => {
  const csv = csvOf(1000, (random, row) => {
    const x = random.normal();
    return { x, t: row % 2, y: random.bernoulli(0.2) ? (row % 2) + x + random.normal() : '' };
  });
  const text = modelOf(['x'], { clauses: 'using regression', options: ' (missing: impute)' });
  const [own] = (await rehearseOn(csv, text, 60)).results;
  expect(Math.abs(own.rmse - Math.sqrt(4 / 200))).toBeLessThan(3 * own.rmseError);
  expect(isUnbiased(own)).toBe(true);
});

test('an estimator that trims is told that its truth is of all the rows', async () => {
  const csv = csvOf(300, (random) => {
    const x = random.normal();
    return { x, t: random.bernoulli(sigmoid(2 * x)), y: x + random.normal() };
  });
  const { results } = await rehearseOn(csv, modelOf(['x'], { clauses: 'using ipw, ipw(trim: 0.1)' }), 3);
  expect(results.map(({ notes }) => notes.some((note) => note.includes('none left out')))).toEqual([false, true]);
});
