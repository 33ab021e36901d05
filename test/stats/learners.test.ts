import { expect, test } from 'vitest';
import { learn, predict } from '../../src/stats/learners/learn.js';
import { stackWeights } from '../../src/stats/learners/stack.js';
import { Matrix } from '../../src/stats/matrix.js';
import { Random } from '../../src/stats/random.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { mean, tabulate, variance } from '../../src/stats/vector.js';
import { codesOf, csvOf, modelOf, runOn } from '../support/tables.js';

const shapes = {
  line: (x) => 2 * x[1] - x[2],
  growth: (x) => Math.exp(1 + 0.6 * x[1]),
  wave: (x) => 2 * Math.sin(2 * x[1]) + x[2],
  steps: (x) => 3 * Number(x[1] > 0.3) * Number(x[2] < 0.5),
};

test.for([
  ...['linear', 'ridge', 'lasso'].map((learner) => [learner, 'line']),
  ['loglink', 'growth'],
  ['splines', 'wave'],
  ['gp', 'wave'],
  ['boosting', 'steps'],
  ['forest', 'steps'],
])('%s learns %s, in values and in probabilities', ([learner, shape]) => {
  const random = new Random(1, learner);
  const [x, fresh] = [1500, 500].map(
    (rows) =>
      new Matrix(
        rows,
        6,
        tabulate(6 * rows, (at) => (at % 6 === 0 ? 1 : random.normal())),
      ),
  );
  for (const family of learner === 'loglink' ? ['linear'] : ['linear', 'logistic']) {
    const meanAt = (rows) =>
      tabulate(rows.rows, (row) =>
        family === 'linear' ? shapes[shape](rows.row(row)) : sigmoid(shapes[shape](rows.row(row)) - 1),
      );
    const y = meanAt(x).map((value) => (family === 'linear' ? value + random.normal() : random.bernoulli(value)));
    const [predicted, truth] = [predict(learn(learner, { x, y, family }, random), fresh), meanAt(fresh)];
    expect(mean(predicted.map((value, row) => (value - truth[row]) ** 2)) / variance(truth)).toBeLessThan(
      family === 'linear' ? 0.1 : 0.2,
    );
  }
});

test('a stack has the best weights on a grid of them all', () => {
  const random = new Random(2);
  const y = tabulate(200, () => random.normal());
  const predictions = [0.5, 1, 3].map((noise) => y.map((value) => value + noise * random.normal()));
  const errorOf = (weights) =>
    mean(
      y.map((value, row) => (value - weights.reduce((sum, weight, k) => sum + weight * predictions[k][row], 0)) ** 2),
    );
  const weights = stackWeights(predictions, y);
  expect(weights[0] + weights[1] + weights[2]).toBeCloseTo(1, 12);
  for (let a = 0; a <= 1; a += 0.02)
    for (let b = 0; a + b <= 1; b += 0.02) expect(errorOf(weights)).toBeLessThanOrEqual(errorOf([a, b, 1 - a - b]));
});

test('flexible learners remove a bias that two linear models leave', async () => {
  const csv = csvOf(1500, (random) => {
    const x = random.normal();
    const t = random.bernoulli(0.2 + 0.6 * Number(Math.abs(x) > 0.8));
    return { x, t, y: t + 3 * Number(Math.abs(x) > 0.8) + random.normal() };
  });
  const [linear, ...flexible] = (
    await runOn(
      csv,
      modelOf(['x'], {
        clauses: 'using aipw, auto, aipw(learner: boosting), tmle(learner: forest), regression(learner: boosting)',
      }),
    )
  ).results;
  expect(linear.value - 1).toBeGreaterThan(10 * linear.se);
  for (const { value, se } of flexible) expect(Math.abs(value - 1)).toBeLessThan(3 * (se ?? flexible[0].se));
  expect(flexible[0].notes.join()).toMatch(/Chose aipw.*control outcomes: .*(boosting|forest)/);
  expect(flexible[3].se).toBeNull();
});

test('with three levels, the ate is over all rows, and matching says that its own is not', async () => {
  const csv = csvOf(6000, (random) => {
    const x = random.normal();
    const odds = [1, Math.exp(0.4 * x), Math.exp(0.5 - 0.7 * x)];
    const draw = random.uniform() * (odds[0] + odds[1] + odds[2]);
    const t = draw < odds[0] ? 'a' : draw < odds[0] + odds[1] ? 'b' : 'c';
    return { x, t, y: x + { a: 0, b: 1 + 2 * x, c: -5 }[t] + random.normal() };
  });
  const { results, diagnostics } = await runOn(
    csv,
    modelOf(['x'], { clauses: 'compare "b" vs "a" using regression, ipw, aipw, tmle, matching' }),
  );
  for (const { value, se, rows } of results.slice(0, 4))
    expect([Math.abs(value - 1) < 3 * se, se < 0.1, rows]).toEqual([true, true, 6000]);
  expect(results[4].value).toBeGreaterThan(1.5);
  expect(results[4].rows + results[4].excluded).toBe(6000);
  expect(diagnostics).toMatchObject([
    { code: 'model-assumption', message: expect.stringMatching(/^matching can average only/) },
  ]);
});

test('rows that could hardly have had either level are flagged', async () => {
  const csv = csvOf(1000, (random) => {
    const x = random.normal();
    return { x, t: random.bernoulli(sigmoid(5 * x)) ? 2 : random.bernoulli(0.5), y: random.normal() };
  });
  expect(codesOf((await runOn(csv, modelOf(['x'], { clauses: 'compare 1 vs 0 using aipw' }))).diagnostics)).toEqual([
    'positivity-overlap',
  ]);
});

test("a third level's outcomes do not leak into the effects of the rows", async () => {
  const csv = csvOf(900, (random, row) => {
    const x = random.normal();
    return { x, t: row % 3, y: [0, 1, 20 * x][row % 3] + 0.3 * random.normal() };
  });
  const [{ effects, rows }] = (await runOn(csv, modelOf(['x'], { estimand: 'cate', clauses: 'compare 1 vs 0' })))
    .results;
  expect([rows, effects.sd < 0.1]).toEqual([900, true]);
});
