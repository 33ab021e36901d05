import { expect, test } from 'vitest';
import { clustersOf } from '../../src/stats/errors.js';
import { resampler, stratifiedFolds } from '../../src/stats/folds.js';
import { Random } from '../../src/stats/random.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { mean } from '../../src/stats/vector.js';
import { codesOf, csvOf, findingsOn, fixed, modelOf, runOn } from '../support/tables.js';

const coverageOf = (results, truth) =>
  mean(results.map(({ interval }) => Number(interval[0] < truth && truth < interval[1])));

function schools(seed) {
  let school;
  return csvOf(
    600,
    (random, row) => {
      if (row % 10 === 0) school = { x: random.normal(), shock: random.normal(), luck: random.uniform() };
      const t = Number(school.luck < sigmoid(0.5 * school.x));
      return {
        school: `s${Math.floor(row / 10)}`,
        x: school.x,
        t,
        y: t + school.x + school.shock + 0.5 * random.normal(),
      };
    },
    seed,
  );
}

test('when whole schools are treated, only clustered intervals cover the effect', { tags: 'long' }, async () => {
  const runs = async (options, clauses) =>
    Promise.all(
      Array.from(
        { length: 120 },
        async (_, seed) => (await runOn(schools(seed), modelOf(['x'], { options, clauses }))).results,
      ),
    );
  const [clustered, plain] = [
    await runs(' (cluster: school)', 'using regression, ipw, aipw'),
    await runs('', 'using regression'),
  ];
  for (const estimator of [0, 1, 2])
    expect(
      coverageOf(
        clustered.map((results) => results[estimator]),
        1,
      ),
    ).toBeGreaterThan(0.9);
  expect(clustered[0][0].clusters).toBe(60);
  expect(coverageOf(plain.flat(), 1)).toBeLessThan(0.65);
});

test("a clustered difference of means has the closed form's error", async () => {
  const csv = 'g,t,y\na,1,5\na,1,7\nb,1,9\nc,0,1\nd,0,2\nd,0,6';
  const [{ se, interval }] = (await runOn(csv, modelOf([], { options: ' (cluster: g)' }))).results;
  // The clusters' residuals sum to -2, 2, -2 and 2, over arms of 3 rows, and each is divided by √(1 − its share of them).
  expect(se).toBeCloseTo(Math.sqrt(2 * (4 / 9) * (3 + 3 / 2)), 12);
  // Each arm has one degree of freedom, and R's qt(0.975, 2) is 4.302653.
  expect((interval[1] - 4) / se).toBeCloseTo(4.302653, 6);
  expect(codesOf(await findingsOn(csv.replace('b,1', 'a,1'), modelOf([], { options: ' (cluster: g)' })))).toEqual([
    'positivity-separation',
  ]);
  expect(codesOf(await findingsOn(csv, modelOf([], { options: ' (cluster: h)' })))).toEqual(['unknown-column']);
});

test('folds and resamples keep clusters whole, and each fold has the rare arm', () => {
  const clusters = clustersOf(Array.from({ length: 300 }, (_, row) => row % 60));
  const treated = Array.from(clusters.of, (cluster, row) => Number(cluster < 5 && row < 60));
  for (let seed = 0; seed < 20; seed++) {
    const folds = stratifiedFolds(treated, 5, new Random(seed), clusters);
    expect(folds.every((fold, row) => fold === folds[row % 60])).toBe(true);
    expect([...folds.subarray(0, 5)].sort()).toEqual([0, 1, 2, 3, 4]);
    expect(folds.filter((fold) => fold === 0)).toHaveLength(60);
    const counts = resampler(300, clusters)(new Random(seed));

    expect(counts.every((count, row) => count === counts[row % 60])).toBe(true);
  }
});

/** Covariates go missing where the outcome is high, which biases complete rows. */
const gappy = (seed) =>
  csvOf(
    500,
    (random) => {
      const [x, g] = [random.normal(), random.integer(3)];
      const t = random.bernoulli(sigmoid(0.7 * x + 0.4 * g - 0.4));
      const y = 2 * t + x + 0.5 * g + random.normal();
      const kept = (value) => (random.bernoulli(0.6 * sigmoid(2 * (y - 2.5))) ? '' : value);
      return { x: kept(x), g: kept('abc'[g]), t, y };
    },
    seed,
  );

test('imputation removes the bias of dropping rows, and its intervals cover', { tags: 'long' }, async () => {
  const runs = async (options) =>
    (
      await Promise.all(
        Array.from({ length: 60 }, (_, seed) =>
          runOn(gappy(seed), modelOf(['x', 'g'], { options, clauses: 'using regression' })),
        ),
      )
    ).map(({ results }) => results[0]);
  const [imputed, dropped] = [await runs(' (missing: impute, imputations: 5)'), await runs(' (missing: drop)')];
  expect(imputed[0]).toMatchObject({ rows: 500, dropped: 0, imputations: 5 });
  expect(Math.abs(mean(imputed.map(({ value }) => value)) - 2)).toBeLessThan(0.05);
  expect(Math.abs(mean(dropped.map(({ value }) => value)) - 2)).toBeGreaterThan(0.12);
  expect(coverageOf(imputed, 2)).toBeGreaterThan(0.88);
});

test('the fix that imputes keeps other options, and a row that lacks its outcome', async () => {
  const csv = `${gappy(1)}\r\n0.5,a,1,`;
  const text = modelOf(['x', 'g'], { options: ' (case: keep)', clauses: 'using ipw' });
  const imputing = fixed(text, (await findingsOn(csv, text))[0].fixes[1]);
  expect(imputing).toContain('(case: keep, missing: impute)');
  const [first, second] = [await runOn(csv, imputing), await runOn(csv, imputing)].map(({ results }) => results[0]);
  expect(first).toMatchObject({ rows: 501, dropped: 0, missingOutcomes: 1, value: second.value });
});
