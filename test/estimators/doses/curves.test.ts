import * as tf from '@tensorflow/tfjs-core';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { smoothAt, unitRows } from '../../../src/estimators/doses/networks/giks/kernel-smoothing.js';
import { hierarchicalDiscriminator } from '../../../src/estimators/doses/networks/scigan/discriminators.js';
import { predict, run } from '../../../src/index.js';
import { Cholesky } from '../../../src/stats/cholesky.js';
import { Matrix } from '../../../src/stats/matrix.js';
import { Random } from '../../../src/stats/random.js';
import { dot, indicesWhere, mean, tabulate, variance } from '../../../src/stats/vector.js';
import { hsic } from '../../../src/tensor/layers/distances.js';
import { withSession } from '../../../src/tensor/session.js';
import { curveAt, doseCsv, doseModel, drawDose, withTreatments } from '../../support/doses.js';
import { codesOf, csvOf, folderWith, runOn } from '../../support/tables.js';

describe('the generalised propensity score', () => {
  test("gives an exact polynomial's coefficients in the user's units", async () => {
    const csv = doseCsv(300, (row) => ({ ...row, y: curveAt(row.d) }));
    for (const { coefficients } of (
      await runOn(csv, doseModel('using gps_weighted(degree: 2), gps_stratified(degree: 2)'))
    ).results)
      expect(coefficients).toMatchObject(
        [
          ['intercept', 1],
          ['d', 0.5],
          ['d^2', -0.05],
        ].map(([name, value]) => ({ name, value: expect.closeTo(value, 9) })),
      );
  });

  // Over 150 repeats, a standard deviation has an error of 6%.
  test.for(['continuous', 'binary'])(
    'has errors that match the spread of a %s curve',
    { tags: 'long' },
    async (type) => {
      const using =
        'gps_weighted(knots: 3), gps_weighted(knots: 3, variance: bootstrap, resamples: 20), gps_stratified(knots: 3, strata: 4, resamples: 20)';
      const all = [];
      for (let seed = 0; seed < 150; seed++)
        all.push(
          (
            await runOn(
              csvOf(300, (random) => drawDose(random, type), seed),
              doseModel(`compare 6 vs 4 using ${using}`, { estimand: 'ate' }),
              { seed },
            )
          ).results,
        );
      for (const k of [0, 1, 2])
        expect(
          Math.abs(Math.sqrt(mean(all.map((own) => own[k].se ** 2)) / variance(all.map((own) => own[k].value))) - 1),
        ).toBeLessThan(0.2);
    },
  );

  test('warns against weighting when the covariates explain much of the dose', async () => {
    const { diagnostics, results } = await runOn(
      doseCsv(500, (row) => ({ ...row, d: row.d + 2 * row.x })),
      doseModel('using gps_weighted, gps_stratified'),
    );
    expect(diagnostics.filter(({ code }) => code === 'model-assumption')).toMatchObject([
      { message: expect.stringMatching(/^gps_weighted: .*too narrow/) },
    ]);
    expect(results.map(({ notes }) => notes.some((note) => note.includes('Prefer gps_stratified')))).toEqual([
      true,
      false,
    ]);
  });

  test("the paper's recipe has Eq. 8's weights for any dose, and says when they do not suit it", async () => {
    const csv = doseCsv(400, (row) => ({ ...row, d: Math.exp(row.d / 4) }));
    const [x, d, y] = [0, 1, 2].map((j) =>
      csv
        .split('\r\n')
        .slice(1)
        .map((line) => Number(line.split(',')[j])),
    );
    const slope = (of, on, weights = on.map(() => 1)) => {
      const [a, b] = [of, on].map((own) => dot(weights, own) / weights.reduce((total, w) => total + w));
      return (
        mean(on.map((v, i) => weights[i] * (v - b) * (of[i] - a))) / mean(on.map((v, i) => weights[i] * (v - b) ** 2))
      );
    };
    const residuals = d.map((own, i) => own - mean(d) - slope(d, x) * (x[i] - mean(x)));
    const density = (deviation, spread) => Math.exp(-(deviation ** 2) / spread / 2) / Math.sqrt(spread);
    const weights = d.map(
      (own, i) => density(own - mean(d), variance(d)) / density(residuals[i], dot(residuals, residuals) / 398),
    );
    const [paper, ours] = (
      await runOn(csv, doseModel('using gps_weighted(recipe: paper), gps_weighted', { estimand: 'ate' }))
    ).results;
    expect(paper.coefficients[1].value).toBeCloseTo(slope(y, d, weights), 9);
    expect(ours.coefficients[1].value).not.toBeCloseTo(slope(y, d, weights), 3);
    expect(String(paper.unreliable)).toContain('more nearly log-normal');
  });

  test("the paper's recipe has normal intervals and no jump, and says when either matters", async () => {
    const model = doseModel('using gps_weighted(recipe: paper), gps_stratified(recipe: paper, strata: 3)', {
      estimand: 'ate',
    });
    const straight = (row) => ({ ...row, y: row.y - curveAt(row.d) + row.d });
    for (const { value, se, interval, unreliable } of (
      await runOn(
        doseCsv(2000, (row) => straight({ ...row, y: row.y - row.x })),
        model,
      )
    ).results)
      expect([(interval[1] - value) / se, unreliable]).toEqual([expect.closeTo(1.96, 3), undefined]);
    expect(String((await runOn(doseCsv(25, straight), model)).results[0].unreliable)).toContain('wider');
    for (const { coefficients, unreliable } of (
      await runOn(
        doseCsv(400, (row) => ({ ...row, d: Math.max(row.d - 4, 0) })),
        model,
      )
    ).results)
      expect([coefficients.length, String(unreliable)]).toEqual([2, expect.stringContaining('have the dose 0')]);
  });

  test('does not take copies of a row for new ones, when they are a cluster', async () => {
    const lines = doseCsv(200).split('\r\n');
    const copied = ['id,x,d,y', ...lines.slice(1).flatMap((line, id) => Array(4).fill(`${id},${line}`))].join('\n');
    const using =
      'using gps_weighted, gps_stratified(strata: 4, resamples: 500), gps_stratified(strata: 4, variance: linearized)';
    const [once, grouped] = await Promise.all([
      runOn(lines.join('\n'), doseModel(using)),
      runOn(copied, doseModel(using, { options: '(cluster: id)' })),
    ]);
    expect(grouped.results.map(({ se }, k) => se / once.results[k].se)).toEqual(Array(3).fill(expect.closeTo(1, 0.7)));
  });
});

test("auto's band covers a curve that no line fits", { tags: 'long' }, async () => {
  const covered = [];
  for (let seed = 0; seed < 16; seed++) {
    const csv = csvOf(200, (random) => ((row) => ({ ...row, y: row.y + Math.sin(row.d) }))(drawDose(random)), seed);
    const [{ curve }] = (await runOn(csv, doseModel('at 2, 3.5, 5, 6.5, 8'))).results;
    covered.push(
      ...curve.map(({ dose, interval: [low, high] }) =>
        Number(Math.abs(curveAt(dose) + Math.sin(dose) - (low + high) / 2) < (high - low) / 2),
      ),
    );
  }
  expect(mean(covered)).toBeGreaterThan(0.88);
});

test('on simulated data a curve has its truth, and the errors of the rows have their closed forms', async () => {
  const text = `data simulated (rows: 2000) variable x dose d outcome y
    x := if bernoulli(0.5) then 1 else -1  d := uniform(0, 10)  y := 1 + d * (0.5 + x) + normal(0, 1)
    estimate e: curve of d on y { at 4 prefer lower using gps_stratified }`;
  const [{ curve, truth, metrics, doses }] = (await runOn('', text)).results;
  expect([curve[0].truth, truth]).toEqual([expect.closeTo(3, 1), expect.closeTo(0.5, 1.4)]);
  // One curve for all misses each row's by d, and for half of them the lowest outcome by 5.
  expect(metrics.rootMise).toBeCloseTo(Math.sqrt(100 / 3), 0.2);
  expect(metrics.rootPolicyError).toBeCloseTo(5 / Math.SQRT2, 0);
  expect(doses[0].best.doses).toEqual([{ dose: expect.closeTo(0, 0), share: 1 }]);
});

test('a dose with a narrow range gets its slope, found from the data alone', async () => {
  const csv = doseCsv(400, (row) => ({ ...row, d: row.d / 100, y: 3 * row.d }));
  const [{ value, notes, contrast }] = (
    await runOn(csv, doseModel('using gps_stratified', { estimand: 'ate' }).replace('dose d', 'treatment d'))
  ).results;
  expect([value, contrast]).toEqual([expect.closeTo(300, 7), undefined]);
  expect(notes.join()).toContain('mean slope');
});

test('the empty dose of a treatment that has none is not counted as missing', async () => {
  const csv = csvOf(200, (random, row) => {
    const [x, d] = [random.normal(), 10 * random.uniform()];
    return { x: row < 6 ? '' : x, t: 'ab'[row % 2], d: row % 2 && row !== 9 ? d : '', y: x + random.normal() };
  });
  const { diagnostics } = await runOn(csv, withTreatments('using vcnet(folds: 1, epochs: 2)'));
  expect(diagnostics.find(({ code }) => code === 'missing-values').message).toContain('values: 1 in d and 6 in x.');
});

test(
  'treatments and doses are compared, imputed for, and predicted without their columns',
  { tags: 'long' },
  async () => {
    const csv = csvOf(280, (random, row) => {
      const [x, t, d] = [random.normal(), ['=a', 'b'][row % 2], 10 * random.uniform()];
      return { x: row % 20 === 0 ? '' : x, t, d, y: x + (t === 'b' ? d : 4) + 0.3 * random.normal() };
    });
    const imputing = (text) => text.replace('"data.csv"', '"data.csv" (missing: impute, imputations: 2)');
    const [{ value, se, contrast, rows }] = (
      await runOn(csv, imputing(withTreatments('compare "b", 8 vs "=a", 2', 'ate')))
    ).results;
    expect([Math.abs(value - 4) < 3 * se, contrast, rows]).toEqual([true, { treated: 'b, 8', control: '=a, 2' }, 280]);
    expect(
      codesOf((await runOn(csv, imputing(withTreatments('compare "c", 8 vs "b", 2', 'ate')))).diagnostics),
    ).toEqual(['bad-value']);

    const file = folderWith({ 'data.csv': csv, 'new.csv': 'x\n1' });
    const [{ run: folder }] = (await run(file('model.scm'), { text: imputing(withTreatments('prefer lower')) }))
      .results;
    expect(await predict(folder, { data: file('new.csv') })).toMatchObject({
      columns: { prediction: [null], best_treatment: ['b'], best_dose: [expect.closeTo(0, 0)] },
      warnings: [expect.stringContaining('Only the best doses')],
    });
  },
);

test(
  'each balance trains in compiled steps, and an independence penalty lowers its own measure',
  { tags: 'long' },
  async () => {
    const settings = [
      'hsic, gamma: 0.0001',
      'hsic, gamma: 30',
      'wasserstein, gamma: 0.0001',
      'wasserstein, gamma: 10',
      'propensity',
      'targeted, gamma: 0.1',
    ];
    const using = settings.map(
      (own) => `vcnet(units: 8, layers: 1, epochs: 25, folds: 1, rate: 0.03, balance: ${own})`,
    );
    const csv = csvOf(400, (random) => ({ x: random.normal(), z: random.normal(), d: 0, y: 0 })).replace(
      /^(.+),(.+),0,0/gm,
      (_, x, z) => `${x},${z},${Number(z) + Math.sin(99 * x)},${Number(x) + 0.3 * z}`,
    );
    const { results } = await runOn(csv, doseModel(`using ${using}`).replace('variable x', 'variable x from "x".."z"'));
    const dependence = results.map(({ metrics }) => metrics.dependence);
    expect([dependence[1] < dependence[0], dependence[3] < dependence[2]]).toEqual([true, true]);
    expect(results[4].metrics.gamma).toBeOneOf([0.01, 0.1, 0.5]);
    for (const { se, notes } of results) expect([se, notes.join().includes('eagerly')]).toEqual([null, false]);
  },
);

test.for(['vcnet', 'drnet', 'giks', 'scigan'])(
  "%s in its paper's recipe is one network, which is warned of until it has learned",
  async (name) => {
    const csv = doseCsv(400, (row) => ({ ...row, y: row.y + 2 * row.d }));
    const using = `${name}(recipe: paper, units: 8, epochs: 2, rate: 0.0001)`;
    const [{ options, se, unreliable, notes }] = (await runOn(csv, doseModel(`using ${using}`, { estimand: 'ate' })))
      .results;
    expect([options.folds, se, notes.join().includes('eagerly')]).toEqual([1, null, false]);
    expect(unreliable).toEqual(
      expect.arrayContaining(
        ['worse than a linear model', 'biases its average'].map((words) => expect.stringContaining(words)),
      ),
    );
  },
);

test("vcnet in its paper's recipe finds a curve, with heads as wide as its representation", async () => {
  const file = folderWith({ 'data.csv': doseCsv(800) });
  const [{ curve, unreliable, run: folder }] = (
    await run(file('m.scm'), { text: doseModel('at 3, 7 using vcnet(recipe: paper, units: 13, layers: 1)') })
  ).results;
  expect([...curve.map(({ dose, value }) => Math.abs(value - curveAt(dose)) < 0.2), unreliable]).toEqual([
    true,
    true,
    undefined,
  ]);
  expect(readFileSync(`${folder}/fitted.json`, 'utf8').replace(/\s/g, '')).toContain(`[13,${5 * 13}]`);
});

test('one network that flattens a U is doubted, though its mean slope is right', async () => {
  const csv = doseCsv(800, (row) => ({ ...row, y: row.y - curveAt(row.d) + (row.d - 5) ** 2 / 4 }));
  const [{ unreliable }] = (await runOn(csv, doseModel('using vcnet(recipe: paper, units: 8, epochs: 30)'))).results;
  expect(unreliable).toContainEqual(expect.stringContaining('misses a bend'));
});

test('kernel smoothing equals the Gaussian process written with its kernel', () => {
  const random = new Random(3);
  const points = unitRows(
    new Matrix(
      30,
      4,
      tabulate(120, () => random.normal()),
    ),
  );
  const embedded = {
    points,
    level: Array(30).fill(0),
    dose: tabulate(30, (row) => row / 29),
    outcome: tabulate(30, () => random.normal()),
  };
  const { means, variances } = smoothAt(
    embedded,
    indicesWhere(30),
    { level: 0, dose: 0 },
    { sigma: 0.5, epsilon: 0.33 },
    points,
  );
  const kernel = new Cholesky(
    new Matrix(
      10,
      10,
      tabulate(100, (at) => dot(points.row(at % 10), points.row(Math.floor(at / 10))) + (at % 11 === 0 ? 0.25 : 0)),
    ),
  );
  const own = tabulate(10, (row) => dot(points.row(row), points.row(20)));
  expect([means[20], variances[20]]).toEqual([
    expect.closeTo(dot(own, kernel.solve(embedded.outcome.slice(0, 10))), 10),
    expect.closeTo(1 - dot(own, kernel.solve(own)), 10),
  ]);
});

test('the discriminators are blind to the order of a set, and HSIC is zero on a product of two samples', () =>
  withSession({ seed: 1, checkpoint: async () => {} }, async (session) => {
    const discriminate = hierarchicalDiscriminator(session.parameters(), 1, 1);
    tf.tidy(() => {
      const set = tf.tensor3d([0.1, 2, 0.5, -1, 0.9, 0.3], [1, 3, 2]);
      const [first, second] = [set, tf.reverse(set, 1)].map((own) => discriminate(tf.ones([1, 1]), [own]));
      expect(second.treatments.dataSync()[0]).toBeCloseTo(first.treatments.dataSync()[0], 5);
      expect([...second.doses[0].dataSync()].reverse()).toEqual(
        Array.from(first.doses[0].dataSync(), (value) => expect.closeTo(value, 5)),
      );
      const column = (...values) => tf.tensor2d(values, [4, 1]);
      expect(hsic(column(0, 0, 1, 1), column(2, 5, 2, 5)).dataSync()[0]).toBeCloseTo(0, 6);
      expect(hsic(column(0, 0, 1, 1), column(2, 2, 5, 5)).dataSync()[0]).toBeCloseTo((1 - Math.exp(-2)) ** 2 / 4, 5);
    });
    return {};
  }));

test('a common dose does not force a straight curve, and a risk stays between 0 and 1', async () => {
  const csv = csvOf(280, (random, row) => {
    const d = row % 10 < 8 ? 0 : 10 * ((row % 2) + 1);
    return { x: random.normal(), d, y: random.bernoulli(d === 10 ? 0.98 : 0.01) };
  });
  const [{ curve }] = (await runOn(csv, doseModel(''))).results;
  expect(curve.map(({ value }) => value)).toEqual([0, 1, 0].map((risk) => expect.closeTo(risk, 0.7)));
  expect(curve.flatMap(({ interval }) => interval).filter((end) => end < 0 || end > 1)).toEqual([]);
});

test('an equation that fails at a dose costs the truth there, and not the answer', async () => {
  const text =
    'data simulated variable d, y  d := exp(normal(1, 0.3))  y := log(d) + normal(0, 1)  estimate e: curve of d on y { at 0, 2 using gps_stratified }';
  const [{ curve, notes }] = (await runOn('', text)).results;
  expect(curve.map(({ truth }) => truth)).toEqual([undefined, expect.closeTo(Math.log(2), 1)]);
  expect(notes.join()).toContain('an equation fails');
});
