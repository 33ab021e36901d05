import { expect, test } from 'vitest';
import { Imputer } from '../../src/data/imputation/impute.js';
import { clustersOf } from '../../src/stats/errors.js';
import { Random } from '../../src/stats/random.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { mean, tabulate } from '../../src/stats/vector.js';
import { fitWith, sampleOf } from '../support/studies.js';
import { covers, csvOf, findingsOn, isNear, modelOf, repeated, runOn } from '../support/tables.js';

const imputing = (covariates, clauses, { estimand = 'ate', options = '' } = {}) =>
  modelOf(covariates, { estimand, clauses, options: `(missing: impute${options})` });

/** The effect is 1 + 2x, and the outcome goes missing where x is high. */
const lost = (rows, seed) =>
  csvOf(
    rows,
    (random) => {
      const x = random.normal();
      const t = random.bernoulli(sigmoid(0.4 * x));
      return { x, t, y: random.bernoulli(sigmoid(x - 0.8 + 0.5 * t)) ? '' : t * (1 + 2 * x) + x + random.normal() };
    },
    seed,
  );

// The mean of x among the treated is 0.193, by numerical integration.
test.for([
  ['ate', 1, 'regression, regression(learner: ridge), ipw, aipw, aipw(folds: 1), tmle, matching'],
  ['att', 1.385, 'regression, ipw, aipw, tmle'],
])('rows that lack only the outcome stay in the population of the %s', async ([estimand, truth, using]) => {
  const { results, diagnostics } = await runOn(
    lost(3000),
    imputing(['x'], `using ${using}`, { estimand, options: ', imputations: 5' }),
  );
  expect(diagnostics).toEqual([]);
  for (const result of results) {
    expect([result.label, isNear({ ...result, se: result.se ?? 0.06 }, truth, 0.16)]).toEqual([result.label, true]);
    expect(result).toMatchObject({
      rows: 3000,
      dropped: 0,
      population: estimand === 'ate' ? 'everyone' : 'the treated',
    });
  }
  const [dropping] = (
    await runOn(lost(3000), modelOf(['x'], { estimand, clauses: 'using aipw', options: '(missing: drop)' }))
  ).results;
  expect([isNear(dropping, truth, 1), dropping.population]).toEqual([
    false,
    expect.stringContaining('with no missing value'),
  ]);
});

test.for(['naive', 'regression', 'ipw', 'aipw', 'tmle', 'auto'])(
  '%s never reads what stands in for a missing outcome',
  async (name) => {
    const sample = sampleOf('continuous', 100, 1);
    const recorded = sample.outcome.map((_, row) => Number(row % 4 > 0));
    const fits = [];
    for (const filler of [0, 1]) {
      const outcome = sample.outcome.map((value, row) => (recorded[row] ? value : filler));
      fits.push(await fitWith(name, { ...sample, recorded, outcome }, { estimand: 'att' }));
    }
    expect([fits[1].value, fits[1].se]).toEqual([expect.closeTo(fits[0].value, 9), expect.closeTo(fits[0].se, 9)]);
  },
);

test('an instrument keeps the rows without an outcome too, and an arm with none is refused', async () => {
  const csv = csvOf(2000, (random) => {
    const [z, u] = [random.bernoulli(0.5), random.normal()];
    const t = Number(1.5 * z + u > 0.7);
    return { z, t, y: random.bernoulli(0.2) ? '' : t + u + random.normal() };
  });
  const [result] = (await runOn(csv, `${imputing([], 'instrument z')} variable z  z -> t  t <-> y`)).results;
  expect([result.rows, result.imputations, isNear(result, 1, 0.2)]).toEqual([2000, 20, true]);
  const { diagnostics } = await runOn(
    csvOf(40, (random, row) => ({ t: row % 2, y: row % 2 ? '' : random.normal() })),
    imputing([], ''),
  );
  expect(diagnostics).toMatchObject([{ message: expect.stringContaining('y is recorded in 0 rows with t = 1') }]);
});

/** The treatment has no effect, and x goes missing by the outcome. */
const bent = (rows, termOf) => (seed) =>
  csvOf(
    rows,
    (random) => {
      const [x, z] = [random.normal(), random.normal()];
      const t = random.bernoulli(sigmoid(0.6 * termOf(x, z) + 0.4 * x));
      const y = 1.5 * termOf(x, z) + x + random.normal();
      return { x: random.bernoulli(0.2 + 0.25 * sigmoid(y)) ? '' : x, z, t, y };
    },
    seed,
  );
const terms = [
  ['a square', (x) => x * x - 1, 'adjust x, z, x^2 using regression'],
  ['a product', (x, z) => x * z, 'adjust x * z using regression'],
];

test.for([...terms, ['a square that only a learner finds', (x) => x * x - 1, 'using aipw(learner: splines)']])(
  'imputation keeps %s',
  async ([, termOf, clauses]) => {
    const [result] = (
      await runOn(bent(3000, termOf)(1), imputing(['x', 'z'], clauses, { options: ', imputations: 4' }))
    ).results;
    expect(isNear(result, 0, 0.065)).toBe(true);
  },
);

test.for(terms)(
  'with %s imputed, there is no bias and the intervals cover',
  { tags: 'long' },
  async ([, termOf, clauses]) => {
    const [results] = await repeated(
      60,
      bent(500, termOf),
      imputing(['x', 'z'], clauses, { options: ', imputations: 8' }),
    );
    // The mean has an error of 0.015.
    expect(Math.abs(mean(results.map(({ value }) => value)))).toBeLessThan(0.04);
    expect(mean(results.map((result) => covers(result, 0)))).toBeGreaterThan(0.88);
  },
);

test("a variable of the clusters gets one value in each, and an imputed outcome keeps its cluster's level", () => {
  const random = new Random(1, 'clusters');
  const clusters = clustersOf(tabulate(400, (row) => Math.floor(row / 10)));
  const shocks = tabulate(40, () => 3 * random.normal());
  // The first five clusters lack it throughout, and the others in one row.
  const w = tabulate(400, (row) => (row < 50 || row % 10 === 0 ? NaN : Math.sin(clusters.of[row])));
  const y = tabulate(400, (row) => (row % 10 === 1 ? NaN : shocks[clusters.of[row]] + 0.3 * random.normal()));
  const { covariates, outcome } = new Imputer({
    covariates: [{ variable: 'w', series: { label: 'w', values: w } }],
    terms: [new Map([['w', 1]])],
    groups: [],
    treatments: [{ values: y.map((_, row) => row % 2), levels: [0, 1] }],
    others: [],
    outcome: { label: 'y', values: y },
    clusters,
  }).draw(random);
  const { values } = covariates[0].series;
  expect(values.every((value, row) => value === values[10 * clusters.of[row] + 1])).toBe(true);
  expect(mean(shocks.map((shock, cluster) => Math.abs(outcome[10 * cluster + 1] - shock)))).toBeLessThan(0.5);
});

test.for(['two arms', 'a dose'])('with %s, a kind of row that never has an outcome is warned of', async (kind) => {
  const csv = csvOf(600, (random) => {
    const [x, t] = [random.normal(), kind === 'a dose' ? random.normal() : random.bernoulli(0.5)];
    return { x, t, y: x > 1 ? '' : t + x + random.normal() };
  });
  expect(await findingsOn(csv, imputing(['x'], ''))).toMatchObject([
    { code: 'positivity-overlap', message: expect.stringContaining('the probability that y is recorded') },
  ]);
});

test('a mediator that says which outcomes go missing is used to impute them', async () => {
  const csv = csvOf(3000, (random) => {
    const t = random.bernoulli(0.5);
    const m = t + random.normal();
    return { t, m, y: random.bernoulli(sigmoid(1.5 - 2 * m)) ? m + 0.5 * random.normal() : '' };
  });
  const { results } = await runOn(
    csv,
    `data "data.csv" (missing: impute, imputations: 5) variable m treatment t outcome y t -> m -> y
     estimate e: ate of t on y { using regression, aipw }`,
  );
  expect(results.map((result) => isNear(result, 1, 0.07))).toEqual([true, true]);
  expect(results[0].notes.join()).toContain('also draw on m');
});

test.for([
  ['a covariate that one arm lacks', '', ({ t }) => t === 0 && { x: '' }, 'x is known in 0 of the'],
  ['a variable of by', 'by s', ({ x }) => x > 1 && { s: '' }, 'a variable of by is not imputed'],
  [
    'one arm of a few levels',
    '',
    ({ t, level }) => t === 1 && level < 12 && { y: '' },
    'the probability that y is recorded',
  ],
])('what imputation cannot mend is warned of: %s', async ([, clauses, lose, words]) => {
  const csv = csvOf(3000, (random, row) => {
    const [x, s, t, level] = [random.normal(), random.bernoulli(0.5), random.bernoulli(0.5), row % 110];
    const whole = { x, s, t, level, g: `c${level}`, y: x + t + random.normal() };
    return { ...whole, ...lose(whole) };
  });
  const findings = await findingsOn(csv, imputing(['x', 's', 'g'], `${clauses} using regression`));
  expect(findings.map(({ message }) => message)).toEqual([expect.stringContaining(words)]);
});

test('imputed outcomes stay near the line where the highest doses seldom have one', async () => {
  const csv = csvOf(1500, (random) => {
    const x = random.normal();
    const t = 10 + 0.5 * x + 2 * random.normal();
    return { x, t, y: random.bernoulli(sigmoid(2 * (t - 11))) ? '' : x + t + random.normal() };
  });
  const text = imputing(['x'], 'using gps_weighted', { options: ', imputations: 10' }).replace('treatment t', 'dose t');
  expect(isNear((await runOn(csv, text)).results[0], 1, 0.08)).toBe(true);
});

const ofMediator = `data "data.csv" (missing: impute) variable x, m treatment t outcome y t -> m -> y x -> y
estimate e: ate of t on y { using regression }`;

test.for([
  ['has gaps of its own', (m) => m, (m) => 2 * m - 1.5, 0.05],
  ['says so at both of its ends', (m) => m * m, (m) => 1.2 * (m - 0.5) ** 2 - 2, 0],
])('a mediator that says which outcomes go missing is used though it %s', async ([, outcomeOf, oddsOf, gaps]) => {
  const csv = csvOf(2000, (random) => {
    const [x, t] = [random.normal(), random.bernoulli(0.5)];
    const m = t + random.normal();
    const y = outcomeOf(m) + x + 0.5 * random.normal();
    return { x, t, m: random.bernoulli(gaps) ? '' : m, y: random.bernoulli(0.85 * sigmoid(oddsOf(m))) ? '' : y };
  });
  const [result] = (await runOn(csv, ofMediator)).results;
  expect(result.notes.join()).toContain('also draw on m');
  expect(isNear(result, 1, 0.12)).toBe(true);
});

test('outcomes that go missing along a curve in the effect are weighted and imputed along it', async () => {
  const csv = csvOf(3000, (random) => {
    const [w, t] = [Math.sqrt(3) * (2 * random.uniform() - 1), random.bernoulli(0.5)];
    return { w, t, y: random.bernoulli(sigmoid(w * w - 1.5)) ? '' : t * w * w + random.normal() };
  });
  const text = modelOf(['w'], { options: '(missing: impute, imputations: 5)', clauses: 'using ipw, matching' });
  expect((await runOn(csv, text)).results.map((result) => isNear(result, 1, 0.09))).toEqual([true, true]);
});

test('a random cause can join imputed data', async () => {
  const csv = csvOf(100, (random) => {
    const [x, t] = [random.normal(), random.bernoulli(0.5)];
    return { x: random.bernoulli(0.1) ? '' : x, t, y: t + x + random.normal() };
  });
  const clauses = 'using regression check random_cause(repeats: 10)';
  const { results } = await runOn(csv, modelOf(['x'], { options: '(missing: impute, imputations: 2)', clauses }));
  expect(results[0].checks).toMatchObject([{ verdict: 'pass', repeats: 10 }]);
});
