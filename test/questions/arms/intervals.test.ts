// Few clusters, many coefficients and few events.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { predict, run } from '../../../src/index.js';
import { headlineOf } from '../../../src/presentation/answer-wording.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { mean, variance } from '../../../src/stats/vector.js';
import { unevenClusters } from '../../support/clusters.js';
import { codesOf, covers, csvOf, folderWith, modelOf, repeated, runOn } from '../../support/tables.js';

const uneven = csvOf(120, (_, row) =>
  Object.fromEntries(Object.entries(unevenClusters).map(([name, all]) => [name, all[row]])),
);
const reach = ({ interval, se }) => (interval[1] - interval[0]) / 2 / se;

// From R's clubSandwich, and qt at its degrees of freedom.
test.for([
  ['naive', [], [1.77640798, 0.5565368324, 3.69834297]],
  ['ipw', [], [1.77640798, 0.5565368324, 3.69834297]],
  ['regression(arms: pooled)', ['x'], [1.774822992, 0.4179665216, 3.68225452]],
])(
  'with three treated clusters, %s has the CR2 error and its degrees of freedom',
  async ([using, covariates, expected]) => {
    const { results, diagnostics } = await runOn(
      uneven,
      modelOf(covariates, { options: '(cluster: g)', clauses: `using ${using}` }),
    );
    expect([results[0].value, results[0].se, reach(results[0])]).toEqual(expected.map((own) => expect.closeTo(own, 6)));
    expect(diagnostics).toMatchObject([
      { code: 'unreliable', message: expect.stringContaining('2.4 degrees of freedom') },
    ]);
  },
);

test('with three of forty clusters treated, the intervals cover', { tags: 'long' }, async () => {
  const table = (seed) => {
    let shock;
    return csvOf(
      480,
      (random, row) => {
        if (row % 12 === 0) shock = random.normal();
        const [g, x] = [Math.floor(row / 12), random.normal()];
        return { g, x, t: Number(g < 3), y: Number(g < 3) + x + shock + random.normal() };
      },
      seed,
    );
  };
  const text = modelOf(['x'], { options: '(cluster: g)', clauses: 'using regression, ipw, aipw(folds: 1), matching' });
  for (const results of await repeated(300, table, text))
    expect(mean(results.map((own) => covers(own, 1)))).toBeGreaterThan(0.92);
});

test("with a coefficient for every other row, iv's error matches its spread", { tags: 'long' }, async () => {
  const table = (seed) =>
    csvOf(
      96,
      (random, row) => {
        const [z, u] = [random.normal(), random.normal()];
        const t = z + 0.5 * u;
        return { s: `s${row >> 1}`, year: row % 2, z, t, y: t + Math.sin(row >> 1) + u };
      },
      seed,
    );
  const text = `${modelOf(['s', 'year'], { clauses: 'instrument z' })} variable z  s, year -> z -> t  t <-> y`;
  const [results] = await repeated(100, table, text);
  const ratio = Math.sqrt(mean(results.map(({ se }) => se ** 2)) / variance(results.map(({ value }) => value)));
  // Without the correction it is √½. Over 100 repeats it has an error of 0.07.
  expect(Math.abs(ratio - 1)).toBeLessThan(0.17);
});

const counts = (treated, controls) =>
  csvOf(treated[1] + controls[1], (random, row) => ({
    x: random.normal(),
    t: Number(row < treated[1]),
    y: Number(row < treated[1] ? row < treated[0] : row - treated[1] < controls[0]),
  }));

// Table II of Newcombe (1998), method 10.
test.for([
  [
    [56, 70],
    [48, 80],
    [0.0524, 0.3339],
  ],
  [
    [5, 56],
    [0, 29],
    [-0.0381, 0.1926],
  ],
  [
    [10, 10],
    [0, 20],
    [0.6791, 1],
  ],
])('%j against %j has the score interval, and needs no warning', async ([treated, controls, interval]) => {
  const { results, diagnostics } = await runOn(counts(treated, controls), modelOf([]));
  expect([results[0].interval, diagnostics]).toEqual([interval.map((end) => expect.closeTo(end, 4)), []]);
});

test('an arm with no event is no evidence of an effect, whatever adjusts it', async () => {
  const using = 'regression, ipw, aipw, tmle, matching';
  const { results, diagnostics } = await runOn(
    counts([0, 60], [16, 740]),
    modelOf(['x'], { clauses: `using ${using}` }),
  );
  expect(results.map(({ interval }) => interval[0] < 0 && interval[1] > 0.02)).toEqual(Array(5).fill(true));
  expect(codesOf(diagnostics)).toEqual(Array(5).fill('unreliable'));
  expect(headlineOf(results)).toMatch(
    /do not show which way it goes. The risk would be 0.00 against .* This is unreliable/,
  );
});

test('an outcome that the model fits exactly gets no interval, and a warning that can be accepted', async () => {
  const csv = csvOf(100, (_, row) => ({ x: row % 7, t: row % 2, y: 2 * (row % 2) + (row % 7) }));
  const { results, diagnostics } = await runOn(csv, modelOf(['x'], { clauses: 'using regression' }));
  expect(results).toMatchObject([{ value: expect.closeTo(2, 9), se: null, interval: null }]);
  expect(diagnostics).toMatchObject([
    { code: 'unreliable', message: expect.stringContaining('fits the outcome exactly') },
  ]);
  expect(
    (await runOn(csv, modelOf(['x'], { clauses: 'using regression accept unreliable "A toy"' }))).diagnostics,
  ).toEqual([]);
});

test.for([
  ['a binary outcome', 'outcome y', 1],
  ['a declared range', 'outcome y: real in [0, 10]', 10],
])("no row's effect on %s leaves its range, in the run or in new rows", async ([, declaration, width]) => {
  const csv = csvOf(400, (random) => {
    const [x, t] = [random.normal(), random.bernoulli(0.5)];
    return { x, t, y: width * random.bernoulli(sigmoid((2 * t - 1) * 4 * x)) };
  });
  const file = folderWith({ 'data.csv': csv, 'new.csv': 'x\n-9\n9' });
  const text = modelOf(['x'], { estimand: 'cate', clauses: 'using aipw' }).replace('outcome y', declaration);
  const [result] = (await run(file('model.scm'), { text })).results;
  const effects = readFileSync(`${result.run}/effects.csv`, 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => Number(line.split(',')[1]));
  expect([Math.min(...effects), Math.max(...effects)]).toEqual([-width, width]);
  expect((await predict(result.run, { data: file('new.csv') })).columns.effect).toEqual([-width, width]);
});

test('clusters that were treated whole are not taken for a lack of overlap', async () => {
  let site;
  const csv = csvOf(800, (random, row) => {
    if (row % 20 === 0) site = { w: random.normal(), t: random.bernoulli(0.5) };
    return { g: Math.floor(row / 20), ...site, y: site.w + random.normal() };
  });
  const codesWith = async (options) =>
    codesOf((await runOn(csv, modelOf(['w'], { options, clauses: 'using regression' }))).diagnostics);
  expect([await codesWith('(cluster: g)'), await codesWith('')]).toEqual([[], ['positivity-overlap']]);
});
