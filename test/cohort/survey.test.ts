// Sampling weights, strata and domains.
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { rehearse } from '../../src/index.js';
import { Random } from '../../src/stats/random.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { mean, sum, variance } from '../../src/stats/vector.js';
import { codesOf, csvOf, findingsOn, folderWith, isNear, modelOf, runOn } from '../support/tables.js';

/** The effect is 1 + x, so 1 in the population. Rows with a high x, and treated ones with a high y, are sampled more. */
function sampled(rows, seed = 1) {
  const random = new Random(seed, 'survey');
  const all = [];
  while (all.length < rows) {
    const [x, level] = [random.normal(), random.integer(30)];
    const t = random.bernoulli(sigmoid(0.5 * x));
    const y = x + t * (1 + x) + random.normal();
    const w = x > 0 || (t && y > 0) ? 1 : 4;
    if (random.bernoulli(1 / w))
      all.push({
        x,
        level: `l${level}`,
        t,
        y,
        w,
        stratum: all.length % 5,
        psu: all.length % 3,
        gap: random.bernoulli(0.2) ? '' : x,
      });
  }
  return all;
}
const design = ' (weights: w, strata: stratum, cluster: psu)';
const resultsOn = async (rows, text) => (await runOn(Papa.unparse(rows), text)).results;

test('a whole weight does what copies of its row do, to values, arms, balance and Table 1', async () => {
  const rows = sampled(300);
  const clauses =
    'using naive, regression, regression(arms: pooled), ipw, aipw(folds: 1), tmle(folds: 1), entropy, g_estimation';
  for (const estimand of ['ate', 'att']) {
    const weighted = await resultsOn(rows, modelOf(['x'], { estimand, clauses, options: ' (weights: w)' }));
    const copied = await resultsOn(
      rows.flatMap((row) => Array(row.w).fill(row)),
      modelOf(['x'], { estimand, clauses }),
    );
    const figuresOf = ({ value, arms, table1 }) => [value, arms.control.value, table1.characteristics[0].treated.mean];
    expect(weighted.map(figuresOf)).toEqual(
      copied.map((own) => figuresOf(own).map((value) => expect.closeTo(value, 6))),
    );
    expect(weighted[3].balance[0].before).toBeCloseTo(copied[3].balance[0].before, 1.7);
  }
});

test.for([
  [['x'], 'using aipw, tmle, aipw(learner: boosting), regression', 'ate', ''],
  [['x', 'level'], 'using aipw, regression', 'ate', ''],
  [['gap'], 'using aipw', 'ate', ', missing: impute, imputations: 3'],
  [['x'], 'using aipw', 'cate', ''],
])(
  'with %s, %s finds the %s of the population and not of the sample',
  async ([covariates, clauses, estimand, more]) => {
    const rows = sampled(covariates.length > 1 ? 600 : 2500);
    const results = await resultsOn(rows, modelOf(covariates, { estimand, clauses, options: ` (weights: w${more})` }));
    expect(results.map((own) => isNear(own, 1, 0.16))).toEqual(clauses.split(', ').map(() => true));
    expect((await resultsOn(rows, modelOf(['x'], { clauses: 'using regression' })))[0].value).toBeGreaterThan(1.45);
  },
);

test("a domain's error is that of Taylor linearisation, over every sampling unit of the design", async () => {
  const rows = sampled(3000).map((row, i) => ({ ...row, stratum: i % 20, psu: i % 3, inside: Number(i % 60 > 7) }));
  const [{ value, se, interval, survey }] = await resultsOn(
    rows,
    modelOf([], { options: design, clauses: 'where inside == 1' }).replace(
      'treatment t',
      'variable inside treatment t',
    ),
  );
  const arms = [0, 1].map((arm) => {
    const own = rows.filter(({ t, inside }) => inside && t === arm);
    const size = sum(own.map(({ w }) => w));
    return { size, mean: sum(own.map(({ w, y }) => w * y)) / size };
  });
  const totalOf = (stratum, psu) =>
    sum(
      rows
        .filter((row) => row.stratum === stratum && row.psu === psu)
        .map(({ t, w, y, inside }) => (inside * (2 * t - 1) * w * (y - arms[t].mean)) / arms[t].size),
    );
  const byStratum = Array.from(
    { length: 20 },
    (_, stratum) => 3 * variance([0, 1, 2].map((psu) => totalOf(stratum, psu))),
  );
  expect([value, se]).toEqual(
    [arms[1].mean - arms[0].mean, Math.sqrt(sum(byStratum))].map((own) => expect.closeTo(own, 10)),
  );
  // 52 units have rows in the domain. The 97.5% point of t on 32 degrees of freedom is 2.0369.
  expect([survey.degreesOfFreedom, (interval[1] - value) / se]).toEqual([32, expect.closeTo(2.0369, 3)]);
});

test('strata of single rows take their own differences out of the error', async () => {
  const csv = csvOf(600, (random, row) => ({
    stratum: row % 6,
    t: Number(row % 6 < 3),
    y: 3 * (row % 3) + random.normal(),
  }));
  const [result] = (await runOn(csv, modelOf([], { options: ' (strata: stratum)' }))).results;
  expect([result.se, result.clusters, result.survey]).toEqual([
    expect.closeTo(Math.sqrt(2 / 300), 1.7),
    undefined,
    { strata: 6, degreesOfFreedom: 594 },
  ]);
});

test.for([
  [(row, i) => ({ ...row, w: i === 4 ? -9 : row.w }), 'bad-value', 'below 0 in 1 row, first in row 5'],
  [(row) => ({ ...row, w: 0 }), 'bad-value', 'is 0 in every row'],
  [(row, i) => ({ ...row, w: i < 3 ? '' : row.w }), 'missing-values', 'missing values: 3 in w'],
  [
    (row) => ({ ...row, psu: row.stratum === 2 ? 0 : row.psu }),
    'bad-value',
    'The stratum 2 of stratum has one sampling unit',
  ],
])('a fault of the design is named: %#', async ([change, code, words]) => {
  expect(await findingsOn(Papa.unparse(sampled(150).map(change)), modelOf(['x'], { options: design }))).toMatchObject([
    { code, message: expect.stringContaining(words) },
  ]);
});

test('rows with a weight of 0 stand for no one, and are counted', async () => {
  const rows = sampled(200);
  const text = modelOf(['x'], { options: ' (weights: w)', clauses: 'using ipw' });
  const [[all], [some]] = [await resultsOn([...rows, { ...rows[0], y: 1e6, w: 0 }], text), await resultsOn(rows, text)];
  expect([all.value, all.excluded, all.flow.at(-1)]).toEqual([
    expect.closeTo(some.value, 9),
    1,
    { step: 'zero weight', removed: 1, rows: 200 },
  ]);
});

test.for([
  'ate of t on y { using matching }',
  'ate of t on y { using tarnet }',
  'curve of x on y { }',
  'ate of x on y { }',
  'distribution of t on y { }',
])('%s is refused for its weights', async (question) => {
  const text = modelOf(['x'], { options: ' (weights: w)' }).replace(/ate of.*/, question);
  const { results, diagnostics } = await runOn(Papa.unparse(sampled(100)), text);
  expect([results, diagnostics.map(({ message }) => message).join()]).toEqual([
    [],
    expect.stringContaining('sampling weights or strata'),
  ]);
});

test('poor overlap is judged by the population that the rows stand for', async () => {
  const csv = csvOf(1000, (random, row) => {
    const x = row < 12 ? 7 + random.uniform() : random.normal();
    return { x, t: random.bernoulli(sigmoid(x)), y: random.normal(), w: row < 12 ? 20 : 1 };
  });
  const messagesOf = async (options) =>
    (await findingsOn(csv, modelOf(['x'], { options }))).map(({ message }) => message).join();
  expect(await messagesOf('')).not.toContain('have a propensity score');
  expect(await messagesOf(' (weights: w)')).toContain('% by weight) have a propensity score');
});

test("checks and rehearsals keep the weights, and sensitivity's bounds refuse them", async () => {
  const text = modelOf(['x'], { options: design, clauses: 'using regression check subset, sensitivity' });
  const csv = Papa.unparse(sampled(600));
  const {
    results: [{ value, checks }],
    diagnostics,
  } = await runOn(csv, text);
  expect(codesOf(diagnostics)).toEqual([]);
  expect(checks).toMatchObject([
    { value: expect.closeTo(value, 1) },
    { verdict: 'inconclusive', found: expect.stringMatching(/no sampling weights.*E-value/) },
  ]);
  const [{ truth, errors }] = (await rehearse(folderWith({ 'data.csv': csv })('m.scm'), { text, repeats: 20, jobs: 1 }))
    .results;
  expect([truth, mean(errors)]).toEqual([expect.closeTo(value, 0.7), expect.closeTo(0, 0.7)]);
});
