// Entropy balancing, pairs, bias correction, g-estimation and products with the treatment.
import { describe, expect, test } from 'vitest';
import { greedyMatches } from '../../../src/estimators/arms/matching/pairs.js';
import { Glm } from '../../../src/stats/glm.js';
import { Matrix } from '../../../src/stats/matrix.js';
import { Random } from '../../../src/stats/random.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { indicesWhere, mean, tabulate, variance } from '../../../src/stats/vector.js';
import { drawRow, fitWith, sampleOf } from '../../support/studies.js';
import { csvOf, isNear, modelOf, repeated, runOn } from '../../support/tables.js';

const messagesOf = ({ diagnostics }) => diagnostics.map(({ message }) => message).join();

describe('entropy', () => {
  test('with one binary covariate it is exact stratification, and leaves no imbalance', async () => {
    const cells = [
      [0, 0, 30, 1],
      [0, 1, 10, 3],
      [1, 0, 15, 2],
      [1, 1, 45, 7],
    ];
    const rows = cells.flatMap(([x, t, count, y]) =>
      Array.from({ length: count }, (_, i) => ({ x, t, y: y + i - (count - 1) / 2 })),
    );
    const valueOf = async (estimand) =>
      (
        await runOn(
          csvOf(100, (_, row) => rows[row]),
          modelOf(['x'], { estimand, clauses: 'using entropy' }),
        )
      ).results[0];
    expect(await valueOf('ate')).toMatchObject({
      value: expect.closeTo(0.4 * 2 + 0.6 * 5, 7),
      balance: [{ after: expect.closeTo(0, 7) }],
    });
    expect((await valueOf('att')).value).toBeCloseTo((10 * 2 + 45 * 5) / 55, 7);
  });

  test('it refuses a mean that the other arm cannot reach', async () => {
    const csv = csvOf(200, (random, row) => ({
      x: row < 100 ? random.uniform() : 3 * random.uniform(),
      t: Number(row >= 100),
      y: random.normal(),
    }));
    expect(messagesOf(await runOn(csv, modelOf(['x'], { estimand: 'att', clauses: 'using entropy' })))).toContain(
      'mean of x, which lies outside their range',
    );
  });
});

describe('matching', () => {
  test.for([1, 3])('greedy pairs in %i dimensions are those of brute force', async (columns) => {
    const random = new Random(columns, 'pairs');
    for (const [k, reach, treated] of [
      [1, Infinity, 40],
      [2, 0.05, 30],
      [1, Infinity, 80],
    ]) {
      // Some rows share a point, and no two points are as far from a third.
      const places = tabulate(60 * columns, () => random.normal());
      const picks = tabulate(120, () => random.integer(60));
      const points = new Matrix(
        120,
        columns,
        tabulate(120 * columns, (at) => places[picks[Math.floor(at / columns)] * columns + (at % columns)]),
      );
      const [rows, pool] = [indicesWhere(120, (row) => row < treated), indicesWhere(120, (row) => row >= treated)];
      const distance = (a, b) => points.row(a).reduce((total, own, j) => total + (own - points.row(b)[j]) ** 2, 0);
      const [free, expected] = [new Set(pool), Array.from(rows, (row) => ({ rows: [row], neighbours: [] }))];
      for (let turn = 0; turn < k * treated; turn++) {
        const [nearest] = [...free].sort((a, b) => distance(turn % treated, a) - distance(turn % treated, b));
        if (nearest !== undefined && distance(turn % treated, nearest) <= reach && free.delete(nearest))
          expected[turn % treated].neighbours.push(nearest);
      }
      expect(await greedyMatches(points, rows, pool, { k, reach }, async () => {})).toEqual(
        expected.filter(({ neighbours }) => neighbours.length > 0),
      );
    }
  });

  test('pairs name the rows that found none, and refuse an ate', async () => {
    const csv = csvOf(300, (random) => drawRow('continuous', random));
    const [{ options, arms, population, trimmed, rows }] = (
      await runOn(csv, modelOf(['x'], { estimand: 'atc', clauses: 'using matching(replace: false)' }))
    ).results;
    expect([options.distance, arms.treated.rows, rows + trimmed]).toEqual(['propensity', arms.control.rows, 300]);
    expect(population).toMatch(/^the controls with a match \(/);
    expect(messagesOf(await runOn(csv, modelOf(['x'], { clauses: 'using matching(replace: false)' })))).toContain(
      'gives an att or an atc',
    );
  });

  test('bias correction is exact for a linear outcome', async () => {
    const sample = sampleOf('continuous', 200, 1);
    sample.outcome = sample.covariates.matrix
      .times(Float64Array.of(0, 3, -2))
      .map((own, row) => own + sample.treated[row]);
    const valueOf = async (options, estimand) => (await fitWith('matching', sample, { options, estimand })).value;
    expect(Math.abs((await valueOf({}, 'ate')) - 1)).toBeGreaterThan(0.05);
    expect([
      await valueOf({ bias_correction: true }, 'ate'),
      await valueOf({ bias_correction: true, replace: false }, 'att'),
    ]).toEqual(Array(2).fill(expect.closeTo(1, 9)));
  });
});

describe('g_estimation', () => {
  test('it is the ratio of two sums over the residuals of the propensity score', async () => {
    const sample = sampleOf('continuous', 300, 1);
    const { treated, outcome, covariates } = sample;
    const surprises = new Glm(covariates.matrix, treated, 'logistic').fitted.map((e, row) => treated[row] - e);
    const [above, below] = [outcome, treated].map((own) => mean(own.map((value, row) => value * surprises[row])));
    expect((await fitWith('g_estimation', sample)).value).toBeCloseTo(above / below, 8);
  });

  test('a learner removes confounding along a curve', async () => {
    const csv = csvOf(1500, (random) => {
      const x = random.normal();
      const t = random.bernoulli(sigmoid(Math.cos(2 * x)));
      return { x, t, y: t + 2 * Math.cos(2 * x) + random.normal() };
    });
    const [straight, learned] = (
      await runOn(csv, modelOf(['x'], { clauses: 'using g_estimation, g_estimation(learner: splines)' }))
    ).results;
    expect([straight.value > 1.5, isNear(learned, 1, 0.08)]).toEqual([true, true]);
  });

  test.for(['g_estimation', 'regression(arms: pooled)'])(
    '%s warns of an effect that varies, until it has the product',
    async (using) => {
      const csv = csvOf(3000, (random) => drawRow('continuous', random));
      const runWith = (terms) =>
        runOn(csv, modelOf(['x'], { estimand: 'atc', clauses: `adjust ${terms} using ${using}` }));
      expect(messagesOf(await runWith('x'))).toContain('one coefficient is not the atc');
      const [product, separate] = [
        await runWith('t * x'),
        await runOn(csv, modelOf(['x'], { estimand: 'atc', clauses: 'using regression' })),
      ];
      expect([messagesOf(product), product.results[0].value]).toEqual([
        '',
        expect.closeTo(separate.results[0].value, using === 'g_estimation' ? 1 : 9),
      ]);
    },
  );

  test('its errors are honest, with products and missing outcomes', { tags: 'long' }, async () => {
    const draw = (random) => {
      const { x, t, y } = drawRow('continuous', random);
      return { x: x + 5, t, y: random.bernoulli(sigmoid(x + t - 2)) ? '' : y + x * x };
    };
    const text = modelOf(['x'], {
      options: ' (missing: impute)',
      clauses: 'adjust t * x, x^2 using g_estimation, entropy',
    });
    const [fits, balanced] = await repeated(200, (seed) => csvOf(600, draw, seed), text);
    for (const [all, truth] of [
      [fits, 1],
      [balanced, 1],
      [fits.map(({ arms }) => arms.control), 1],
      ...[-4, 1].map((own, j) => [fits.map(({ coefficients }) => coefficients[j]), own]),
    ]) {
      const values = all.map(({ value }) => value);
      expect(Math.abs(mean(values) - truth)).toBeLessThan(3.5 * Math.sqrt(variance(values) / 200));
      expect(mean(all.map(({ se }) => se)) / Math.sqrt(variance(values))).toBeCloseTo(1, 0.5);
    }
  });
});

test('a product with a dose is refused', async () => {
  const csv = csvOf(100, (random) => ({ x: random.normal(), t: random.normal(), y: random.normal() }));
  expect(messagesOf(await runOn(csv, modelOf(['x'], { clauses: 'adjust t * x' })))).toContain(
    'A product with the treatment needs two arms',
  );
});

test.for(['matching', 'dknnm'])('%s is warned of when a square confounds it', async (using) => {
  const csv = csvOf(800, (random) => {
    const [x, a, b, c] = [0, 1, 2, 3].map(() => random.normal());
    const t = random.bernoulli(sigmoid(x * x - 1 + 0.7 * b));
    return { x, a, b, c, t, y: 2 * x * x + a + random.normal() };
  });
  expect(messagesOf(await runOn(csv, modelOf(['x', 'a', 'b', 'c'], { clauses: `using ${using}` })))).toContain(
    'with x^2 regression gives',
  );
});
