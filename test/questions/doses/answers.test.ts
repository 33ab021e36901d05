import { describe, expect, test } from 'vitest';
import { predict, run } from '../../../src/index.js';
import { answersOf, headlineOf } from '../../../src/presentation/answer-wording.js';
import { resultsCsv } from '../../../src/presentation/csv-files.js';
import { tableOf } from '../../../src/presentation/result-wording.js';
import { shapeOf } from '../../../src/questions/doses/shape.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { mean } from '../../../src/stats/vector.js';
import { brieflyAll } from '../../../src/wording/phrases.js';
import {
  covers,
  curveAt,
  doseCsv,
  doseModel,
  inCentres,
  poisson,
  withCentres,
  withTreatments,
} from '../../support/doses.js';
import { codesOf, csvOf, findingsOn, folderWith, runOn } from '../../support/tables.js';

const ate = (clauses, options = '') => doseModel(clauses, { estimand: 'ate', options });
const isNear = ({ value, se }, truth) => Math.abs(value - truth) < 3 * se && se < truth / 2;
const stratified = 'gps_stratified(strata: 5, variance: linearized)';

describe('the shape of a curve', () => {
  test.for([
    ['rises', [0, 1, 2, 3, 4], 0.1],
    ['falls', [4, 3, 2, 1, 0], 0.1],
    ['inverted U', [0, 2, 3, 2, 1], 0.1],
    ['U', [3, 1, 0, 1, 3], 0.1],
    ['waves', [0, 2, 0, 2, 2], 0.1],
    ['rises to a plateau', [0, 2, 3, 3, 3], 0.1],
    ['rises', [0, 2, 3, 3, 2.8], 0.8],
    ['flat', [0, 2, 3, 2, 1], 2],
  ])('is "%s" for %j with an error of %d', ([shape, values, se]) => {
    const change = (from, to) => ({ value: values[to] - values[from], se });
    expect(shapeOf(values, change, () => change(0, 4)).shape).toBe(shape);
  });

  test('is in the sentence of a curve and of an ate, and a straight fit of it is unreliable', async () => {
    const csv = doseCsv(200, (row) => ({ ...row, y: row.y - 0.1 * (row.d - 5) ** 2 }));
    const sentenceOf = async (text) => headlineOf((await runOn(csv, text)).results);
    const curve = await sentenceOf(doseModel('using gps_weighted(degree: 2)'));
    expect(curve).toMatch(/inverted U: it rises from \S+ at d = [12]\S* to 2\.\d+ at [45]\S*, and then falls/);
    expect(curve).not.toContain('which way');
    expect(await sentenceOf(ate('using gps_weighted(degree: 2)'))).toMatch(/mean of rises and falls\. .*inverted U/);
    expect((await runOn(csv, ate('using gps_weighted'))).results[0].unreliable.join()).toContain('it bends');
  });
});

test('two drugs each have their slope, and their mean is shown nowhere', async () => {
  const csv = csvOf(100, (random, row) => {
    const [x, d] = [random.normal(), 10 * random.uniform()];
    return { x, t: 'ab'[row % 2], d, y: x + (row % 2 ? -d : d) + random.normal() };
  });
  const { results } = await runOn(csv, withTreatments('', 'ate'));
  expect(results[0].doseEffects.map((own) => covers(own, own.treatment === 'a' ? 1 : -1))).toEqual([true, true]);
  expect(headlineOf(results)).toMatch(/with a, one unit more of d raises y .* With b, one unit more of d lowers y/);
  expect(
    tableOf(results)
      .slice(1)
      .map(([name, value]) => [name.trim(), value !== '']),
  ).toEqual([
    ['auto', false],
    ['a: one unit more', true],
    ['b: one unit more', true],
  ]);
  expect(answersOf(results[0]).map(({ label }) => label)).toEqual(['auto for a', 'auto for b']);
  expect(brieflyAll(answersOf(results[0]))).toMatch(/^a .*, b -/);
  expect(resultsCsv(results)).not.toContain(String(results[0].value));
});

test('a mass at zero has its jump, its own effects, and a warning of the gap above it', async () => {
  const csv = csvOf(250, (random) => {
    const x = random.normal();
    const d = random.bernoulli(sigmoid(0.7 * x)) * (3 + Math.exp(1.5 + 0.2 * x + 0.6 * random.normal()));
    return { x, d, y: 2 * (d > 0) + 0.05 * d + 0.5 * x + 0.25 * random.normal() };
  });
  const { results, diagnostics } = await runOn(csv, ate(`using auto, gps_weighted, ${stratified}`));
  expect(diagnostics.filter(({ message }) => !message.startsWith('gps_stratified'))).toMatchObject([
    { code: 'positivity-dose', message: expect.stringContaining('none lies between') },
  ]);
  for (const result of results) {
    const [any, above] = result.doseEffects;
    // Half of the rows jump by 2, and the doses of the others average 8.7.
    expect([isNear(result, 1.05), isNear(any, 2 + 0.05 * 8.7), isNear(above, 0.05)]).toEqual([true, true, true]);
  }
  expect(headlineOf(results)).toMatch(/any d instead of none raises y by 2\..* Above 0, one unit more of d/);
  expect(await findingsOn(csv, ate('compare 8 vs 0'))).toEqual([]);
});

describe('a count', () => {
  const csv = csvOf(1000, (random) => {
    const x = random.normal();
    const d = poisson(random, Math.exp(0.6 * x));
    return { x, d, y: 0.5 * d + 3 * x + 0.5 * random.normal() };
  });

  test('is weighted as one, and normal weights are unreliable', async () => {
    const { results } = await runOn(csv, ate('using gps_weighted, gps_weighted(density: normal)'));
    expect([covers(results[0], 0.5), results[0].se < 0.05, results[0].unreliable]).toEqual([true, true, undefined]);
    expect(results[1].unreliable.join()).toContain('leaves the dose correlated with x');
  });

  test('has its curve at whole numbers, however many they are', async () => {
    const wide = doseCsv(100, (row) => ({ ...row, d: Math.round(7 * row.d) }));
    const [{ curve, doses }] = (await runOn(wide, doseModel('using gps_weighted'))).results;
    expect([...curve, ...doses[0].band].filter(({ dose }) => !Number.isInteger(dose))).toEqual([]);
  });
});

describe('a category with many small levels', () => {
  test('is absorbed by auto, whose predictions know each level', async () => {
    const csv = inCentres(600, 150);
    const file = folderWith({ 'data.csv': csv });
    const [result] = (await run(file('model.scm'), { text: withCentres('at 5', 'curve') })).results;
    expect([covers(result, 0.3), result.se < 0.04, result.unreliable]).toEqual([true, true, undefined]);
    const { columns } = await predict(result.run, { data: file('data.csv') });
    const outcomes = csv
      .split('\r\n')
      .slice(1)
      .map((line) => Number(line.split(',').at(-1)));
    // The noise has variance 1, of which a level's own mean takes a quarter; the levels add 4.
    expect(mean(outcomes.map((y, row) => (y - columns.prediction[row]) ** 2))).toBeCloseTo(0.75, 0.7);
  });

  test('makes a network unreliable', async () => {
    const using = 'using vcnet(units: 4, layers: 1, epochs: 2, folds: 2)';
    expect((await runOn(inCentres(80, 10), withCentres(using))).results[0].unreliable.join()).toContain('10 levels');
  });
});

test('a dose that is given by cluster has the degrees of freedom of its clusters', async () => {
  const csv = csvOf(120, (random, row) => ({
    id: row % 8,
    x: random.normal(),
    d: row % 8,
    y: Math.sin(9 * (row % 8)) + random.normal(),
  }));
  const using = 'using gps_weighted, gps_weighted(variance: bootstrap, resamples: 20), auto';
  for (const { value, se, interval, unreliable = [] } of (await runOn(csv, ate(using, '(cluster: id)'))).results) {
    // Student's quantile on 7 degrees of freedom is 2.36, and a slope has fewer.
    expect((interval[1] - value) / se).toBeGreaterThan(2.45);
    expect(unreliable.join()).not.toContain('not corrected');
  }
});

test('few events are warned of, and a dose that has none still has an interval', async () => {
  const csv = csvOf(56, (random, row) => ({ x: random.normal(), d: row % 4, y: Number(row % 8 === 3) }));
  const [{ curve, unreliable }] = (await runOn(csv, doseModel(''))).results;
  expect(unreliable.join()).toContain('too few events');
  // Wilson's upper limit for 0 of 14 is 0.22.
  expect(curve[0].interval[1]).toBeGreaterThan(0.15);
});

test('no value of a curve, and no prediction, leaves the range of the outcome', async () => {
  const csv = doseCsv(80, (row) => ({ ...row, y: Math.max(Math.round(row.d - 5), 0) }));
  const file = folderWith({ 'data.csv': csv, 'new.csv': 'x,d\n0,0' });
  const text = doseModel('using gps_weighted').replace('outcome y', 'outcome y: count');
  const [{ curve, doses, run: folder }] = (await run(file('model.scm'), { text })).results;
  const { columns } = await predict(folder, { data: file('new.csv') });
  expect([curve[0].value, curve[0].interval[0], doses[0].rowCurves[0].values[0], columns.prediction[0]]).toEqual([
    0, 0, 0, 0,
  ]);
  expect(curve[0].interval[1]).toBeGreaterThan(0);
});

test('missing outcomes are imputed along the curve', async () => {
  const csv = csvOf(400, (random) => {
    const [x, d] = [random.normal(), 10 * random.uniform()];
    return { x, d, y: random.bernoulli(sigmoid(x)) ? '' : x - 0.2 * (d - 5) ** 2 + 0.3 * random.normal() };
  });
  const confounded = doseCsv(200, (row) => ({
    ...row,
    d: row.d + 0.4 * row.x,
    y: row.x > 0.7 ? '' : row.y - curveAt(row.d),
  }));
  const [{ unreliable = [] }] = (
    await runOn(confounded, ate('using gps_weighted', '(missing: impute, imputations: 5)'))
  ).results;
  expect(unreliable.join()).not.toContain('So few rows');
  const text = ate('compare 5 vs 1 using gps_weighted(degree: 2)', '(missing: impute, imputations: 5)');
  expect((await runOn(csv, text)).results).toMatchObject([
    { rows: 400, imputations: 5, value: expect.closeTo(3.2, 0.3) },
  ]);
});

test('60 rows of an ordinary dose are seldom warned of', async () => {
  const warned = [];
  for (let seed = 0; seed < 20; seed++) {
    const draw = (random, _, x = random.normal()) => ({
      x,
      d: Math.exp(0.3 * x + 0.6 * random.normal()),
      y: random.normal(),
    });
    warned.push(
      ...codesOf(await findingsOn(csvOf(60, draw, seed), ate(''))).filter((code) => code === 'positivity-dose'),
    );
  }
  expect(warned.length).toBeLessThanOrEqual(1);
});

// Without adjustment the slope would be 0.3 too high.
test.for([
  ['auto', 10],
  [stratified, 20],
  ['vcnet(units: 12, layers: 1, epochs: 30, folds: 2, rate: 0.02)', 6],
])('%s adjusts for the centres that are its clusters', { tags: 'long' }, async ([using, repeats]) => {
  const results = [];
  for (let seed = 0; seed < repeats; seed++)
    results.push(...(await runOn(inCentres(280, 7, seed), withCentres(`using ${using}`), { seed })).results);
  expect(Math.abs(mean(results.map(({ value }) => value)) - 0.3)).toBeLessThan(0.08);
  expect(mean(results.map((result) => Number(covers(result, 0.3))))).toBeGreaterThanOrEqual(0.8);
});

test('weighting a normal dose covers, and is seldom warned of', { tags: 'long' }, async () => {
  const results = [];
  for (let seed = 0; seed < 200; seed++) {
    const draw = (random, _, x = random.normal(), d = 0.5 * x + random.normal()) => ({
      x,
      d,
      y: d + x + random.normal(),
    });
    results.push(...(await runOn(csvOf(150, draw, seed), ate('using gps_weighted'))).results);
  }
  expect(mean(results.map((result) => Number(covers(result, 1) || 'unreliable' in result)))).toBeGreaterThanOrEqual(
    0.92,
  );
  expect(mean(results.map((result) => Number('unreliable' in result)))).toBeLessThanOrEqual(0.05);
});
