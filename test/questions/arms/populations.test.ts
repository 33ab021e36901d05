// Whom a number is about, and what its own weights do.
import { expect, test } from 'vitest';
import { describeQuestion, headlineOf } from '../../../src/presentation/answer-wording.js';
import { methodsOf } from '../../../src/presentation/methods-wording.js';
import { otherPopulationsIn } from '../../../src/questions/common/wording.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { sum } from '../../../src/stats/vector.js';
import { csvOf, isNear, modelOf, runOn } from '../../support/tables.js';

const study = (rows, intercept, slope, flip = (t) => t) =>
  csvOf(rows, (random) => {
    const x = random.normal();
    const t = random.bernoulli(sigmoid(intercept + slope * x));
    return { x, t: flip(t), y: (1 + x) * t + x + random.normal() };
  });

// The mean of x among the treated is 0.542, by numerical integration.
test.for([
  ['att', (t) => t, 1.542, 'the treated'],
  ['atc', (t) => 1 - t, -1.542, 'the controls'],
])(
  'trimming an %s keeps the rows that could hardly have been in its arm',
  async ([estimand, flip, truth, population]) => {
    const { results } = await runOn(
      study(6000, -2.8, 0.6, flip),
      modelOf(['x'], { estimand, clauses: 'using ipw(trim: 0.1), aipw(trim: 0.1)' }),
    );
    for (const result of results)
      expect([isNear(result, truth, 0.1), result.trimmed, result.population]).toEqual([true, 0, population]);
  },
);

test.for([
  ['ate', 'ipw(trim: 0.2)', /the rows with a propensity score from 0.2 to 0.8 \(\d\d%\)/],
  ['att', 'aipw(trim: 0.2)', /the treated with a propensity score up to 0.8 \(\d\d%\)/],
  ['att', 'matching(caliper: 0.005)', /the treated with a match within the caliper \(\d\d%\)/],
])('the %s by %s names its population wherever it is described', async ([estimand, using, population]) => {
  const { results } = await runOn(
    study(800, 0, 1.2),
    modelOf(['x'], { estimand, clauses: `using ${using}, regression` }),
  );
  for (const text of [results[0].population, describeQuestion(results[0]), headlineOf(results), methodsOf(results)]) {
    expect(text).toMatch(population);
    expect(text.split('. ')[0]).not.toContain('everyone');
  }
  expect(otherPopulationsIn(results)).toEqual([
    `regression is about ${estimand === 'ate' ? 'everyone' : 'the treated'}.`,
  ]);
});

test('a condition, and levels that an estimator leaves out, are named too', async () => {
  const csv = csvOf(300, (random, row) => ({ x: random.normal(), t: row % 3, y: random.normal() }));
  const { results } = await runOn(csv, modelOf(['x'], { clauses: 'compare 1 vs 0 where x > -1 using aipw, matching' }));
  expect(results.map(describeQuestion)).toEqual([
    expect.stringMatching(/in everyone where x > -1$/),
    expect.stringMatching(/in the rows at the two levels that are compared, where x > -1$/),
  ]);
});

test("balance and overlap are each estimator's own", async () => {
  // The treated at 3, 4 and 10 are matched to the controls at 3.1, 3.1 and 6.
  const csv = 'x,t,y\n3,1,1\n4,1,3\n10,1,2\n0,0,1\n1,0,0\n3.1,0,2\n6,0,5';
  const [matched, plain] = (await runOn(csv, modelOf(['x'], { estimand: 'att', clauses: 'using matching, naive' })))
    .results;
  const spread = Math.sqrt((43 / 3 + 21.1075 / 3) / 2);
  const before = expect.closeTo((17 / 3 - 10.1 / 4) / spread, 9);
  expect(matched.balance).toEqual([{ name: 'x', before, after: expect.closeTo((17 / 3 - 12.2 / 3) / spread, 9) }]);
  expect(plain.balance).toEqual([{ name: 'x', before, after: before }]);
  expect([matched, plain].map(({ overlap }) => sum(overlap.control))).toEqual([2, 4]);
  const [trimmed] = (await runOn(study(800, 0, 1.2), modelOf(['x'], { clauses: 'using ipw(trim: 0.2)' }))).results;
  expect(sum(trimmed.overlap.control) + sum(trimmed.overlap.treated)).toBe(trimmed.rows);
});

const doubtsOn = async (csv, covariates, clauses) =>
  (await runOn(csv, modelOf(covariates, { clauses }))).diagnostics
    .filter(({ code }) => code === 'unreliable')
    .map(({ message }) => message);

test('weights that leave a few rows are unreliable, and even ones are not', async () => {
  expect(await doubtsOn(study(400, -1, 2.5), ['x'], 'using ipw')).toEqual([
    expect.stringContaining('effective sample size'),
  ]);
  expect(await doubtsOn(study(400, 0, 0.5), ['x'], 'using ipw, aipw, matching, regression')).toEqual([]);
});

test('matches that leave a bias are unreliable', async () => {
  const names = [...'abcdefgh'];
  const csv = csvOf(800, (random) => {
    const x = names.map(() => random.normal());
    return {
      ...Object.fromEntries(names.map((name, j) => [name, x[j]])),
      t: random.bernoulli(sigmoid(0.25 * sum(x))),
      y: sum(x) + random.normal(),
    };
  });
  expect(await doubtsOn(csv, names, 'using matching, aipw')).toEqual([
    expect.stringMatching(/^matching: It leaves the arms unbalanced/),
  ]);
});

test("matching's error allows for an arm with more noise", async () => {
  const csv = csvOf(2000, (random) => {
    const [x, t] = [random.normal(), random.bernoulli(0.1)];
    return { x, t, y: x + (t ? 5 : 0.2) * random.normal() };
  });
  const [{ se }] = (await runOn(csv, modelOf(['x'], { clauses: 'using matching' }))).results;
  // Each of about 200 treated rows is used unevenly, so the error is above 5 / √200, by √1.5 in theory.
  expect(se / (5 / Math.sqrt(200))).toBeCloseTo(Math.sqrt(1.5), 0.5);
});

test('weights that leave a covariate unbalanced are warned of only where it bears on the outcome', async () => {
  // The propensity score bends in x, so its logistic model leaves x unbalanced.
  const answer = async (slope) => {
    const csv = csvOf(4000, (random) => {
      const x = random.normal();
      const t = random.bernoulli(sigmoid(-1 + 0.8 * x + 0.4 * x * x));
      return { x, t, y: t + slope * x + random.normal() };
    });
    return (await runOn(csv, modelOf(['x'], { clauses: 'using ipw' }))).results[0];
  };
  const [biased, harmless] = [await answer(3), await answer(0)];
  expect(Math.abs(biased.value - 1)).toBeGreaterThan(3 * biased.se);
  expect(biased.unreliable).toEqual([expect.stringMatching(/unbalanced.* in x .*biases the estimate/)]);
  expect(Math.abs(harmless.balance[0].after)).toBeGreaterThan(0.1);
  expect(harmless.unreliable).toBeUndefined();
});

test("balance includes a category's first level, which has no column", async () => {
  const csv = csvOf(400, (random, row) => {
    const t = row % 2;
    return { g: t ? 'abbc'[(row >> 1) % 4] : 'aabc'[(row >> 1) % 4], t, y: random.normal() };
  });
  const [{ balance }] = (await runOn(csv, modelOf(['g'], { clauses: 'using ipw' }))).results;
  const spread = Math.sqrt(((3 / 16 + 1 / 4) / 2) * (200 / 199));
  expect(balance.find(({ name }) => name === 'g = "a"')).toMatchObject({
    before: expect.closeTo(-0.25 / spread, 9),
    after: expect.closeTo(0, 6),
  });
});
