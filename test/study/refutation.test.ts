import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { LeastSquares } from '../../src/stats/least-squares.js';
import { Matrix } from '../../src/stats/matrix.js';
import { Random } from '../../src/stats/random.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { dot } from '../../src/stats/vector.js';
import { verdicts } from '../../src/study/refutation/verdicts.js';
import { feedbackCsv, feedbackModel } from '../support/courses.js';
import { csvOf, modelOf, runOn } from '../support/tables.js';
import { villagesCsv } from '../support/villages.js';

function study({ effect = 2, pull = 1, noise = 1, strength = 1, outlier = 0, seed = 1 } = {}, rows = 600) {
  return csvOf(
    rows,
    (random, row) => {
      const [x, z] = [random.normal(), random.normal()];
      const t = random.bernoulli(sigmoid(pull * x));
      return { x, z, t, y: effect * t + strength * x + 0.3 * z + noise * random.normal() + (row === 0 ? outlier : 0) };
    },
    seed,
  );
}

const checksOn = async (csv, clauses, covariates = ['x', 'z']) =>
  (await runOn(csv, modelOf(covariates, { clauses }))).results[0].checks;

test.for(['regression', 'ipw', 'aipw'])('a sound %s passes all four', async (using) => {
  const checks = await checksOn(
    study({ pull: 0.5, strength: 0.5 }),
    `using ${using} check placebo, subset, random_cause, sensitivity`,
  );
  expect(checks.map(({ name, verdict }) => `${name} ${verdict}`)).toEqual([
    'placebo pass',
    'subset pass',
    'random_cause pass',
    'sensitivity pass',
  ]);
});

test('a sound estimator of no effect passes the refutations', async () => {
  const checks = await checksOn(study({ effect: 0 }), 'using regression check placebo, subset, random_cause');
  expect(checks.map(({ verdict }) => verdict)).toEqual(['pass', 'pass', 'pass']);
});

test('no check passes an answer that is unreliable', async () => {
  const csv = csvOf(400, (random, row) => ({
    x: random.normal(),
    t: row % 2,
    y: Number(row % 2 ? row < 6 : row < 80),
  }));
  const clauses = 'using regression check placebo, subset, random_cause, sensitivity';
  const [{ unreliable, checks }] = (await runOn(csv, modelOf(['x'], { clauses }))).results;
  expect(unreliable).toBeDefined();
  expect(checks.filter(({ verdict }) => verdict === 'pass')).toEqual([]);
  expect(checks[0].found).toContain('unreliable');
});

describe('evidence that could not have failed is inconclusive', () => {
  const around = (centre, reach) => Array.from({ length: 20 }, (_, i) => centre + (reach * (i - 9.5)) / 9.5);

  test.for([
    ['placebo', 'is as noisy as the estimate', { value: 0, se: 0.1 }, around(0, 0.16), 'pass'],
    ['placebo', 'is far noisier than the estimate', { value: 0.5, se: 0.1 }, around(0.1, 1), 'inconclusive'],
    ['placebo', 'is as noisy as the outcome', { value: 0.5, se: 1.5 }, around(0.3, 2), 'inconclusive'],
    ['subset', 'moves within a small error', { value: 0, se: 0.1 }, around(0, 0.08), 'pass'],
    ['subset', 'moves within a vast error', { value: 0.5, se: 2 }, around(0.5, 1.6), 'inconclusive'],
    ['subset', 'is of 6 clusters', { value: 0, se: 0.1, clusters: 6 }, around(0, 0.08), 'inconclusive'],
    ['random_cause', 'moves within a vast error', { value: 0.5, se: 2 }, around(0.5, 1.6), 'inconclusive'],
    ['random_cause', 'never moves', { value: 0.5, se: 0.1 }, around(0.5, 0), 'inconclusive'],
  ])('a %s that %s', ([name, , estimate, values, verdict]) => {
    expect(verdicts[name]({ ...estimate, standardEffect: 1 }, values).verdict).toBe(verdict);
  });
});

test('the placebo keeps confounding by an absorbed category', async () => {
  const clauses = 'using naive, regression(arms: pooled) check placebo';
  const { results } = await runOn(villagesCsv(), modelOf(['x', 'g: category'], { clauses }));
  expect(results.map(({ checks }) => checks[0].verdict)).toEqual(['fail', 'pass']);
});

test('the refutations rerun the models that subgroups gave the estimate', async () => {
  const csv = csvOf(1000, (random) => {
    const [x, g] = [random.normal(), random.bernoulli(0.5)];
    const t = random.bernoulli(sigmoid(x * (2 * g - 1)));
    return { x, g, t, y: t + 2 * x * (2 * g - 1) + random.normal() };
  });
  expect(await checksOn(csv, 'by g using regression check random_cause(repeats: 10)', ['x', 'g'])).toMatchObject([
    { verdict: 'pass', value: expect.closeTo(1, 0), found: expect.stringContaining('subgroups are not checked') },
  ]);
});

test('a right model of the outcome passes the placebo, though a large effect follows a steep propensity', async () => {
  const csv = study({ effect: 10, pull: 3, noise: 0.3 });
  expect(await checksOn(csv, 'using regression check placebo')).toMatchObject([{ verdict: 'pass' }]);
});

test.for([
  ['placebo', 'an estimator that does not adjust', {}, 'naive', ['x', 'z']],
  ['subset', 'one wild outcome', { outlier: 400 }, 'regression', ['x', 'z']],
  ['random_cause', 'matching that noise spoils', { strength: 50, noise: 0.01, pull: 1.5 }, 'matching', ['x']],
  ['sensitivity', 'a small effect beside a strong confounder', { effect: 0.4, strength: 3 }, 'regression', ['x', 'z']],
])('%s fails on %s', async ([name, , design, using, covariates]) => {
  expect(await checksOn(study(design), `using ${using} check ${name}`, covariates)).toMatchObject([
    { name, verdict: 'fail' },
  ]);
});

test('the robustness value is its closed form, and a confounder of that strength removes the effect', async () => {
  const csv = study();
  const [{ robustnessValue, linear, benchmarks }] = await checksOn(csv, 'using regression check sensitivity');
  const rows = Papa.parse(csv, { header: true, dynamicTyping: true }).data;
  const [ones, x, z, t, y] = ['', 'x', 'z', 't', 'y'].map((name) => Float64Array.from(rows, (row) => row[name] ?? 1));
  const fit = (response, ...columns) => new LeastSquares(Matrix.ofColumns([ones, ...columns])).project(response);
  const unit = ({ residuals }) => residuals.map((value) => value / Math.sqrt(dot(residuals, residuals)));
  const share = (response, less, more) =>
    1 -
    dot(...Array(2).fill(fit(response, ...more).residuals)) / dot(...Array(2).fill(fit(response, ...less).residuals));
  const odds = (own) => own / (1 - own);

  const cohen = odds(share(y, [x, z], [x, z, t]));
  expect(robustnessValue).toBeCloseTo((Math.sqrt(cohen ** 2 + 4 * cohen) - cohen) / 2, 10);
  expect(linear.value).toBeCloseTo(fit(y, t, x, z).coefficients[1], 10);
  expect(benchmarks[0]).toMatchObject({ name: 'x', ofTreatment: expect.closeTo(odds(share(t, [z], [x, z])), 10) });

  const random = new Random(2, 'confounder');
  const parts = [
    fit(t, x, z),
    fit(y, t, x, z),
    fit(
      ones.map(() => random.normal()),
      t,
      x,
      z,
      y,
    ),
  ].map(unit);
  const weights = [robustnessValue, robustnessValue * (1 - robustnessValue), (1 - robustnessValue) ** 2].map(Math.sqrt);
  const hidden = ones.map((_, row) =>
    dot(
      weights,
      parts.map((part) => part[row]),
    ),
  );
  expect([share(t, [x, z], [x, z, hidden]), share(y, [t, x, z], [t, x, z, hidden])]).toEqual(
    Array(2).fill(expect.closeTo(robustnessValue, 8)),
  );
  expect(fit(y, t, x, z, hidden).coefficients[1]).toBeCloseTo(0, 8);
});

test('a risk ratio of 2 has the E-value 2 + √2', async () => {
  const csv = csvOf(400, (_, row) => ({ t: row % 2, y: Number(Math.floor(row / 2) % 10 < 2 + 2 * (row % 2)) }));
  expect((await checksOn(csv, 'using naive check sensitivity', []))[0].eValue).toBeCloseTo(2 + Math.SQRT2, 6);
});

test('between two doses the E-value is that of their risk ratio, whichever comes first', async () => {
  const csv = csvOf(20_000, (random) => {
    const t = random.normal();
    return { t, y: random.bernoulli(sigmoid(t - 2)) };
  });
  const ratio = sigmoid(-1) / sigmoid(-2);
  for (const contrast of ['1 vs 0', '0 vs 1']) {
    const [{ eValue }] = await checksOn(csv, `compare ${contrast} using gps_weighted check sensitivity`, []);
    expect(Math.abs(eValue / (ratio + Math.sqrt(ratio * (ratio - 1))) - 1)).toBeLessThan(0.1);
  }
});

test('the placebo keeps confounding that is curved', async () => {
  const csv = csvOf(600, (random) => {
    const x = 4 * random.uniform() - 2;
    return { x, t: random.bernoulli(sigmoid(x * x - 1.3)), y: 2 * x * x + random.normal() };
  });
  expect(await checksOn(csv, 'using regression check placebo', ['x'])).toMatchObject([{ verdict: 'fail' }]);
});

test('a near copy does not hide how strong a confounder is', async () => {
  const csv = csvOf(600, (random) => {
    const x = random.normal();
    const t = random.bernoulli(sigmoid(x));
    return { x, z: x + 0.1 * random.normal(), t, y: 0.4 * t + 3 * x + random.normal() };
  });
  const [{ verdict, benchmarks }] = await checksOn(csv, 'using regression check sensitivity');
  expect([verdict, benchmarks[0].together]).toEqual(['fail', ['x', 'z']]);
});

test('with clusters, it takes less to bring the interval to zero', async () => {
  const csv = csvOf(1000, (random, row) => ({
    g: row % 20,
    t: row % 2,
    y: (row % 2) + Math.sin(7 * (row % 20)) + random.normal() / 2,
  }));
  const text = modelOf([], { clauses: 'using regression check sensitivity' });
  const [plain, clustered] = await Promise.all(
    [text, text.replace('"data.csv"', '"data.csv" (cluster: g)')].map(
      async (own) => (await runOn(csv, own)).results[0].checks[0],
    ),
  );
  expect(clustered.robustnessValue).toBe(plain.robustnessValue);
  expect(clustered.robustnessValueOfInterval).toBeLessThan(0.6 * plain.robustnessValueOfInterval);
});

test(
  'doses, instruments and plans are checked too, and a check that cannot apply says so',
  { tags: 'long' },
  async () => {
    const verdictsOn = async (csv, text) => (await runOn(csv, text)).results[0].checks.map(({ verdict }) => verdict);
    const csv = csvOf(500, (random) => {
      const [x, u, z] = [random.normal(), random.normal(), random.normal()];
      const t = 0.5 * x + z + u;
      return { x, z, t, y: 3 * t + x + u + random.normal() };
    });
    const all = 'check placebo, subset, random_cause, sensitivity';
    expect(await verdictsOn(csv, modelOf(['x'], { clauses: `using gps_weighted ${all}` }))).toEqual([
      'pass',
      'pass',
      'pass',
      'pass',
    ]);
    expect(
      await verdictsOn(csv, `${modelOf(['x'], { clauses: `instrument z ${all}` })} variable z  z -> t  t <-> y`),
    ).toEqual(['pass', 'pass', 'pass', 'inconclusive']);
    expect(await verdictsOn(feedbackCsv(200), feedbackModel(`using msm(model: linear) ${all}`))).toEqual([
      'pass',
      'pass',
      'inconclusive',
      'inconclusive',
    ]);
  },
);

test('with no effect, the refutations of a sound estimator seldom fail to pass', { tags: 'long' }, async () => {
  const all = [];
  for (let seed = 1; seed <= 30; seed++)
    all.push(
      ...(await checksOn(study({ effect: 0, seed }, 200), 'using regression check placebo, subset, random_cause')),
    );
  expect(all.filter(({ verdict }) => verdict !== 'pass').length).toBeLessThanOrEqual(3);
});
