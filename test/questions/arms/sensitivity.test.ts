import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { methodsOf } from '../../../src/presentation/methods-wording.js';
import { LeastSquares } from '../../../src/stats/least-squares.js';
import { Matrix } from '../../../src/stats/matrix.js';
import { Random } from '../../../src/stats/random.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { dot, sumOver, variance } from '../../../src/stats/vector.js';
import { csvOf, modelOf, runOn } from '../../support/tables.js';
import { villagesCsv } from '../../support/villages.js';

async function resultOn(csv, using, covariates = ['x'], settings = {}) {
  const { results } = await runOn(
    csv,
    modelOf(covariates, { clauses: `using ${using} check sensitivity`, ...settings }),
  );
  return results[0];
}
const checkOn = async (...all) => (await resultOn(...all)).checks[0];
const rowsOf = (csv) => Papa.parse(csv, { header: true, dynamicTyping: true }).data;
const columnsOf = (rows, ...names) => names.map((name) => Float64Array.from(rows, (row) => row[name]));
const fit = (y, ...columns) => new LeastSquares(Matrix.ofColumns([y.map(() => 1), ...columns])).project(y);
const left = (...all) => dot(...Array(2).fill(fit(...all).residuals));
const near = (value, truth, share) => expect(Math.abs(value / truth - 1)).toBeLessThan(share);

const study = ({ effect = 1, pull = 0.5, strength = 0.5, rows = 1000, seed = 1 } = {}) =>
  csvOf(
    rows,
    (random) => {
      const x = random.normal();
      const t = random.bernoulli(sigmoid(pull * x));
      return { x, t, y: effect * t + strength * x + random.normal() };
    },
    seed,
  );

describe.for(['regression', 'aipw'])('the verdict on %s', (using) => {
  test.for([
    [0.25, 'fail', 1],
    [0.45, 'inconclusive', 2],
    [2, 'pass', undefined],
  ])('with an effect of %f is %s', async ([effect, verdict, stopsAt]) => {
    const check = await checkOn(study({ effect }), using);
    expect([check.verdict, check.stopsAt]).toEqual([verdict, stopsAt]);
  });

  test('is inconclusive when the covariates are too weak to be a benchmark', async () => {
    const check = await checkOn(study({ pull: 0.03, strength: 0.03 }), using);
    expect(check).toMatchObject({ verdict: 'inconclusive', found: expect.stringContaining('too weak') });
  });
});

test('the bound at twice the strength is met by a confounder that is exactly so', async () => {
  const rows = 500;
  const random = new Random(1, 'confounder');
  const draws = [];
  // Four columns with no sample correlation, and one variance.
  for (let k = 0; k < 4; k++) {
    const { residuals } = fit(
      new Float64Array(rows).map(() => random.normal()),
      ...draws,
    );
    draws.push(residuals.map((value) => value / Math.sqrt(variance(residuals))));
  }
  const [x, u, a, b] = draws;
  const t = x.map((own, row) => 0.3 * (own + Math.SQRT2 * u[row]) + a[row]);

  // The part of u in the outcome is scaled until it is twice as strong as x there too, with the adverse sign.
  const outcomeAt = (slope) => t.map((own, row) => 2 * own + 0.3 * x[row] + slope * u[row] + b[row]);
  let [low, high] = [0, 1];
  for (let step = 0; step < 50; step++) {
    const own = outcomeAt((low + high) / 2);
    if (left(own, t) - left(own, t, u) < 2 * (left(own, t) - left(own, t, x))) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  const exact = outcomeAt(low);
  const check = await checkOn(
    csvOf(rows, (_, row) => ({ x: x[row], t: t[row], y: exact[row] })),
    'gps_weighted',
  );
  const { ofTreatment, ofOutcome, adjusted } = check.benchmarks[0].multiples[1];
  expect(ofTreatment).toBeCloseTo(1 - left(t, x, u) / left(t, x), 10);
  expect(ofOutcome).toBeCloseTo(1 - left(exact, t, x, u) / left(exact, t, x), 6);
  expect(adjusted).toBeCloseTo(2, 6);
});

describe('nonparametric bounds', () => {
  // With a normal x and log odds of b x, the mean of the odds is exp(b² / 2).
  const density = (x) => Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI);
  const overlap = sumOver(
    1600,
    (i) => (sigmoid(0.008 * (i - 800)) * sigmoid(0.008 * (800 - i)) * density(i / 100 - 8)) / 100,
  );
  test.for([
    ['ate', 2 + 2 * Math.exp(0.5 * 0.8 ** 2)],
    ['att', 4 * Math.exp(0.5 * 0.8 ** 2)],
    ['atc', 4 * Math.exp(0.5 * 0.8 ** 2)],
    ['ato', 1 / overlap],
  ])('have the closed form of the %s', async ([estimand, moment]) => {
    const csv = study({ pull: 0.8, rows: 8000 });
    const { value, checks } = await resultOn(csv, 'ipw', ['x'], { estimand });
    const { residualVariance, representerMoment, robustnessValue, benchmarks } = checks[0].nonparametric;
    near(residualVariance, 1, 0.05);
    near(representerMoment, moment, 0.05);
    near(robustnessValue / Math.sqrt(1 - robustnessValue), value / Math.sqrt(moment), 0.05);
    near(benchmarks[0].ofTreatment, moment / 4 - 1, 0.2);
  });

  test('reach the truth at the known strength of a hidden confounder', async () => {
    // u moves the propensity from 0.5 to 0.3 or 0.7, and the outcome by ±1, so the effect of 1 is seen as 1.8.
    const csv = csvOf(8000, (random) => {
      const [x, u] = [random.normal(), 2 * random.bernoulli(0.5) - 1];
      const t = random.bernoulli(0.5 + 0.2 * u);
      return { x, u, t, y: t + x * x + u + random.normal() };
    });
    const [ofOutcome, ofTreatment] = [0.84 / 1.84, 1 - 4 * 0.21];
    const { value, residualVariance, representerMoment } = (await checkOn(csv, 'ipw')).nonparametric;
    const bias = Math.sqrt((residualVariance * representerMoment * ofOutcome * ofTreatment) / (1 - ofTreatment));
    near(bias, 0.8, 0.04);
    expect(Math.abs(value - bias - 1)).toBeLessThan(0.12);
    const [seen] = (await checkOn(csv, 'ipw', ['x', 'u'])).nonparametric.benchmarks;
    expect(seen.name).toBe('u');
    near(seen.ofOutcome, 0.84, 0.1);
    near(seen.ofTreatment, 1 / 0.84 - 1, 0.2);
  });

  const curved = (effect) =>
    csvOf(800, (random) => {
      const x = 4 * random.uniform() - 2;
      const t = random.bernoulli(sigmoid(0.6 * x * x - 0.8));
      const weak = Object.fromEntries([...'abcde'].map((name) => [name, random.normal()]));
      return { ...weak, x, t, y: effect * t + 3 * x * x + weak.a + random.normal() };
    });

  test('judge a flexible estimator where least squares is far off, and find the curved confounder among many', async () => {
    const result = await resultOn(curved(4), 'aipw(learner: splines)', [...'abcdex']);
    const [{ verdict, linear, nonparametric }] = result.checks;
    expect(linear.value).toBeGreaterThan(6);
    expect([verdict, nonparametric.benchmarks[0].name]).toEqual(['pass', 'x']);
    expect(methodsOf([result])).toContain('Chernozhukov, Cinelli');
    expect((await checkOn(curved(0.4), 'aipw(learner: splines)')).verdict).toBe('fail');
  });

  test.for(['regression', 'ipw'])('do not vouch for %s, which misses that curve', async (using) => {
    const csv = csvOf(800, (random) => {
      const [x, z] = [4 * random.uniform() - 2, random.normal()];
      const t = random.bernoulli(sigmoid(x * x - 1.3 + 0.4 * z));
      return { x, z, t, y: 3 * x * x + z + random.normal() };
    });
    expect(await checkOn(csv, using, ['x', 'z'])).toMatchObject({
      verdict: 'inconclusive',
      found: expect.stringContaining('Flexible models'),
    });
  });

  test('are wider with clusters', async () => {
    const csv = csvOf(800, (random, row) => {
      const [g, x] = [row % 40, random.normal()];
      return { g, x, t: g % 2, y: (g % 2) + Math.sin(7 * g) + x + random.normal() / 2 };
    });
    const plain = (await checkOn(csv, 'ipw')).nonparametric;
    const clustered = (await checkOn(csv, 'ipw', ['x'], { options: ' (cluster: g)' })).nonparametric;
    expect(clustered.robustnessValueOfInterval).toBeLessThan(0.8 * plain.robustnessValueOfInterval);
  });

  test('cover the true bound at their level', { tags: 'long' }, async () => {
    // At the robustness value of the interval, the true lower bound is below zero in 2.5% of samples.
    const scale = Math.sqrt(2 + 2 * Math.exp(0.5 * 0.5 ** 2));
    let misses = 0;
    for (let seed = 1; seed <= 100; seed++) {
      const share = (await checkOn(study({ effect: 3, rows: 300, seed }), 'aipw')).nonparametric
        .robustnessValueOfInterval;
      misses += Number(3 - (scale * share) / Math.sqrt(1 - share) < 0);
    }
    expect(misses).toBeLessThanOrEqual(7);
  });
});

describe('the rows that are judged', () => {
  test('an absorbed category is fixed effects, and a benchmark', async () => {
    const csv = villagesCsv();
    const rows = rowsOf(csv);
    const [x, t, y] = columnsOf(rows, 'x', 't', 'y');
    const dummies = Array.from({ length: 119 }, (_, g) => Float64Array.from(rows, (row) => Number(row.g === `v${g}`)));
    const { linear, benchmarks } = await checkOn(csv, 'regression(arms: pooled)', ['x', 'g: category']);
    const freedom = 960 - 122;
    expect(linear).toEqual({
      value: expect.closeTo(fit(y, t, x, ...dummies).coefficients[1], 8),
      se: expect.closeTo(Math.sqrt(left(y, t, x, ...dummies) / freedom / left(t, x, ...dummies)), 8),
      freedom,
    });
    expect(benchmarks[0].name).toBe('g');
  });

  test('an imputed outcome is not data', async () => {
    const csv = csvOf(3000, (random) => {
      const x = random.normal();
      const t = random.bernoulli(0.5);
      return { x, t, y: random.bernoulli(t ? 0.4 : 0.8) ? t + x + random.normal() : '' };
    });
    const seen = rowsOf(csv).filter(({ y }) => y !== null);
    const { linear, nonparametric } = await checkOn(csv, 'aipw', ['x'], { options: ' (missing: impute)' });
    expect(linear.freedom).toBe(seen.length - 3);
    expect(linear.value).toBeCloseTo(fit(...columnsOf(seen, 'y', 't', 'x')).coefficients[1], 8);
    near(nonparametric.representerMoment, 1 / 0.2 + 1 / 0.4, 0.05);
    near(nonparametric.residualVariance, 0.6, 0.1);
  });

  test('rows at a third level count in the weights', async () => {
    const csv = csvOf(3000, (random) => {
      const [x, t] = [random.normal(), random.integer(3)];
      return { x, t: 'abc'[t], y: t + x + random.normal() };
    });
    const { results } = await runOn(
      csv,
      modelOf(['x'], { clauses: 'compare "b" vs "a" using aipw check sensitivity' }),
    );
    near(results[0].checks[0].nonparametric.representerMoment, 6, 0.05);
  });

  test('trimming leaves its own rows, and a caliper is named', async () => {
    const csv = study({ pull: 2 });
    const { rows, checks } = await resultOn(csv, 'ipw(trim: 0.2)');
    expect([rows < 700, checks[0].linear.freedom]).toEqual([true, rows - 3]);
    expect(checks[0].nonparametric.representerMoment).toBeLessThan(1 / 0.2 + 1 / 0.8);
    expect(await checkOn(csv, 'matching(caliper: 0.01)')).toMatchObject({
      verdict: 'inconclusive',
      found: expect.stringContaining('caliper'),
    });
  });
});

describe('E-values of a binary outcome', () => {
  const eValueOf = (ratio) => ratio + Math.sqrt(ratio * (ratio - 1));

  test('none comes from an arm with no events', async () => {
    const csv = csvOf(800, (random, row) => ({ x: random.normal(), t: Number(row < 60), y: Number(row >= 784) }));
    expect(await checkOn(csv, 'regression')).toMatchObject({ verdict: 'inconclusive', eValue: null });
  });

  test("that of the interval is from the risk ratio's own interval", async () => {
    const csv = csvOf(2000, (_, row) => ({ t: row % 2, y: Number(row < (row % 2 ? 400 : 100)) }));
    const limit = 4 * Math.exp(-1.96 * Math.sqrt(1 / 200 + 1 / 50 - 2 / 1000));
    near((await checkOn(csv, 'naive', [])).eValueOfInterval, eValueOf(limit), 0.005);
  });
});
