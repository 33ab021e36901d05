// Categories that are the clusters, or that have too many levels to learn.
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { assignFolds } from '../../../src/data/folding.js';
import { predict, run } from '../../../src/index.js';
import { clustersOf } from '../../../src/stats/errors.js';
import { LeastSquares } from '../../../src/stats/least-squares.js';
import { Matrix } from '../../../src/stats/matrix.js';
import { Random } from '../../../src/stats/random.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { indicatorsOf, mean } from '../../../src/stats/vector.js';
import { codesOf, csvOf, folderWith, isNear, modelOf, runOn } from '../../support/tables.js';

/** The level confounds the treatment, whose effect is 1 unless `effectAt` says otherwise. */
const study = (rows, levels, { effectAt = () => 1, curve = (x) => x, name = (level) => `c${level}` } = {}) =>
  csvOf(rows, (random, row) => {
    const [level, x] = [row % levels, random.normal()];
    const t = random.bernoulli(sigmoid(Math.sin(7 * level) + 0.5 * curve(x)));
    return {
      g: name(level),
      site: level >> 1,
      x,
      t,
      y: t * effectAt(level, x) + 1.5 * Math.sin(7 * level) + curve(x) + random.normal(),
    };
  });
const using = (clauses, options = '', estimand = 'ate') =>
  modelOf(['g', 'x'], { estimand, options, clauses: `using ${clauses}` });

test.for([
  ['is the cluster', '(cluster: g)', 'auto, aipw, tmle'],
  ['lies inside the clusters', '(cluster: site)', 'aipw, tmle, tarnet(epochs: 10, units: 8)'],
])('a category that %s is still adjusted for', async ([, options, estimators]) => {
  const { results } = await runOn(study(1000, 16), using(`${estimators}, naive`, options));
  expect(results.map((result) => isNear(result, 1, 0.15))).toEqual([true, true, true, false]);
});

test('folds split only the clusters that hold a whole level, and spread every level', () => {
  const clusters = clustersOf(Array.from({ length: 400 }, (_, row) => Math.floor(row / 10)));
  const of = clusters.of.map((cluster) => (cluster === 0 ? 7 : cluster % 7));
  const folds = assignFolds(
    { clusters, covariates: { categories: [{ of, count: 8 }] } },
    new Uint8Array(400),
    5,
    new Random(1),
  );
  const foldsIn = (isOwn) => new Set(folds.filter((_, row) => isOwn(row))).size;
  expect(Array.from({ length: 40 }, (_, cluster) => foldsIn((row) => clusters.of[row] === cluster))).toEqual([
    5,
    ...Array(39).fill(1),
  ]);
  for (let level = 0; level < 8; level++) expect(foldsIn((row) => of[row] === level)).toBeGreaterThan(2);
});

test.for([12, 150])('pooled regression with %i levels is least squares with a column for each', async (levels) => {
  const csv = study(450, levels, { name: Number });
  const rows = Papa.parse(csv, { header: true, dynamicTyping: true }).data;
  const [g, x, t, y] = ['g', 'x', 't', 'y'].map((name) => Float64Array.from(rows, (row) => row[name]));
  const { coefficients } = new LeastSquares(Matrix.ofColumns([t, x, ...indicatorsOf(g, levels)])).project(y);
  const [{ value }] = (await runOn(csv, modelOf(['g: category', 'x'], { clauses: 'using regression(arms: pooled)' })))
    .results;
  expect(value).toBeCloseTo(coefficients[0], 9);
});

test('thousands of levels are absorbed, and an estimator that needs their columns says which do not', async () => {
  const { results, diagnostics } = await runOn(
    study(9000, 3000),
    using('regression, regression(arms: pooled), aipw, ipw'),
  );
  expect(results.map((result) => isNear(result, 1, 0.04))).toEqual([true, true, true]);
  expect(results.map(({ population }) => population)).toEqual([
    'everyone',
    'everyone',
    expect.stringMatching(/in levels of g that have both arms \(\d\d%\)/),
  ]);
  expect(diagnostics.at(-1)).toMatchObject({
    code: 'limit',
    message: expect.stringContaining('auto and regression take any'),
  });
});

test('within small levels, auto follows a curve that a line misses, and ipw is warned of', async () => {
  const { results, diagnostics } = await runOn(
    study(500, 60, { curve: (x) => 2 * Math.abs(x) - 1.6 }),
    using('auto, regression(arms: pooled), ipw'),
  );
  expect(results.slice(0, 2).map((result) => isNear(result, 1, 0.15))).toEqual([true, false]);
  expect(diagnostics.filter(({ code }) => code === 'unreliable')).toMatchObject([
    { message: expect.stringMatching(/^ipw: .*g has 60 levels/) },
  ]);
});

test('where the effect differs by level, each estimand weights the levels as it should', async () => {
  // Levels of 8 rows, in which 1 or 4 are treated, with effects of 0 and 4.
  const csv = csvOf(960, (random, row) => {
    const [level, isEven] = [row >> 3, (row >> 3) % 2];
    const t = Number(row % 8 < (isEven ? 4 : 1));
    return { g: `c${level}`, t, y: 4 * t * isEven + Math.sin(level) + 0.01 * random.normal() };
  });
  for (const [estimand, truth] of Object.entries({ ate: 2, att: 16 / 5, atc: 16 / 11, ato: (4 * 16) / (7 + 16) })) {
    const { results } = await runOn(csv, modelOf(['g'], { estimand, clauses: 'using auto, regression' }));
    expect(results.map(({ value }) => value)).toEqual(Array(2).fill(expect.closeTo(truth, 2)));
  }
});

test("a level that one arm lacks has the others' mean effect, whichever level comes first", async () => {
  const table = (names) =>
    csvOf(600, (random, row) => {
      const [level, x] = [row % 3, random.normal()];
      const t = level === 2 ? 0 : random.bernoulli(0.5);
      return { g: names[level], x, t, y: t + 5 * level + x + random.normal() };
    });
  const runs = await Promise.all(['abc', 'cba'].map((names) => runOn(table(names), using('regression'))));
  expect(codesOf(runs[0].diagnostics)).toEqual(['positivity-empty-cell']);
  expect(isNear(runs[0].results[0], 1, 0.12)).toBe(true);
  expect(runs[1].results[0].value).toBeCloseTo(runs[0].results[0].value, 9);
});

test.for(['aipw', 'regression'])(
  "with a category absorbed, %s gives each row's effect, and predicts it",
  async (estimator) => {
    const file = folderWith({
      'data.csv': study(1500, 150, { effectAt: (_, x) => 1 + x }),
      'new.csv': 'g,x\nc3,-1\nc4,2',
    });
    const [result] = (await run(file('model.scm'), { text: using(estimator, '', 'cate') })).results;
    const { effect } = (await predict(result.run, { data: file('new.csv') })).columns;
    expect(mean([effect[0], effect[1] - 3].map(Math.abs))).toBeLessThan(0.2);
    expect(result.heterogeneity).toMatchObject({
      p: expect.closeTo(0, 6),
      projection: [{ name: 'x', value: expect.closeTo(1, 0.5) }],
    });
  },
);

test('pooled regression refuses a learner by name', async () => {
  const { diagnostics } = await runOn(study(200, 4), using('regression(arms: pooled, learner: lasso)'));
  expect(diagnostics).toMatchObject([
    { code: 'estimator-mismatch', message: expect.stringContaining('takes no learner') },
  ]);
});

test('pooled regression warns when the effect varies, so that its coefficient is not the estimand', async () => {
  const table = (slope) =>
    csvOf(2000, (random) => {
      const x = random.normal();
      const t = random.bernoulli(sigmoid(0.7 * x - 1.5));
      return { x, t, y: t * (1 + slope * x) + x + random.normal() };
    });
  const warningsAt = async (slope) =>
    (await runOn(table(slope), modelOf(['x'], { clauses: 'using regression(arms: pooled)' }))).diagnostics;
  expect(await warningsAt(0)).toEqual([]);
  expect(await warningsAt(1)).toMatchObject([
    { code: 'model-assumption', message: expect.stringContaining('is not the ate') },
  ]);
});

test('a level that lacks an arm leaves the other levels weighted as the estimand asks', async () => {
  const csv = csvOf(968, (random, row) => {
    const [level, isEven] = [row >> 3, (row >> 3) % 2];
    const t = Number(level < 120 && row % 8 < (isEven ? 4 : 1));
    return { g: `c${level}`, t, y: 4 * t * isEven + Math.sin(level) + 0.01 * random.normal() };
  });
  const { results } = await runOn(csv, modelOf(['g'], { estimand: 'att', clauses: 'using regression' }));
  expect(results[0].value).toBeCloseTo(16 / 5, 2);
});

test('a one-armed level is warned of only when it holds rows enough to matter', async () => {
  const codesWith = async (lonely) => {
    const csv = csvOf(2000, (random, row) => ({
      g: row < lonely ? 'c' : 'ab'[row % 2],
      t: row < lonely ? 0 : random.bernoulli(0.5),
      y: random.normal(),
    }));
    return codesOf((await runOn(csv, modelOf(['g'], { clauses: 'using regression' }))).diagnostics);
  };
  expect([await codesWith(2), await codesWith(8)]).toEqual([[], ['positivity-empty-cell']]);
});
