// Each arm's mean, and their ratios.
import { expect, test } from 'vitest';
import { rehearse } from '../../../src/index.js';
import { headlineOf } from '../../../src/presentation/answer-wording.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { mean, variance } from '../../../src/stats/vector.js';
import { drawRow } from '../../support/studies.js';
import { csvOf, findingsOn, folderWith, isNear, modelOf, repeated, runOn } from '../../support/tables.js';

/** Events and rows of the treated, then of the controls. */
const twoByTwo = (a, n, c, m) =>
  csvOf(n + m, (_, row) => ({ t: Number(row < n), y: Number(row < n ? row < a : row - n < c) }));
const answer = async (csv, text) => (await runOn(csv, text)).results[0];

test("a two-by-two table has Katz's risk ratio and Woolf's odds ratio", async () => {
  const [a, n, c, m] = [120, 1000, 160, 2000];
  const result = await answer(twoByTwo(a, n, c, m), modelOf([], { clauses: 'scale ratio' }));
  const se = Math.sqrt(1 / a - 1 / n + 1 / c - 1 / m);
  expect(result).toMatchObject({
    scale: 'ratio',
    value: expect.closeTo(1.5, 12),
    uncorrectedSe: expect.closeTo(se, 12),
    interval: [-1.96, 1.96].map((z) => expect.closeTo(1.5 * Math.exp(z * se), 2)),
    arms: { treated: { value: expect.closeTo(0.12), rows: n }, control: { value: expect.closeTo(0.08), rows: m } },
    contrasts: {
      difference: { value: expect.closeTo(0.04, 12) },
      odds: {
        value: expect.closeTo((a * (m - c)) / (c * (n - a)), 12),
        se: expect.closeTo(Math.sqrt(1 / a + 1 / (n - a) + 1 / c + 1 / (m - c)), 3),
      },
    },
  });
  expect(headlineOf([result])).toMatch(
    /by 1\.50 \(95% interval 1\.20 to 1\.88\)\. The risk would be 0\.120 against 0\.0800, a risk difference of 0\.0400 /,
  );
});

test("with few events, a ratio's interval comes from Wilson's", async () => {
  const wilson = (k, n) =>
    [-1, 1].map((side) => (k + 1.92073 + side * 1.959964 * Math.sqrt((k * (n - k)) / n + 0.960365)) / (n + 3.84146));
  const [treated, control] = [wilson(2, 50), wilson(8, 50)].map((ends, arm) =>
    ends.map((end) => Math.log(end / [0.04, 0.16][arm])),
  );
  const { interval } = await answer(twoByTwo(2, 50, 8, 50), modelOf([], { clauses: 'scale ratio' }));
  expect(interval).toEqual([
    expect.closeTo(0.25 * Math.exp(-Math.hypot(treated[0], control[1])), 4),
    expect.closeTo(0.25 * Math.exp(Math.hypot(treated[1], control[0])), 4),
  ]);
});

test('an arm with no event has no ratio', async () => {
  const csv = twoByTwo(0, 50, 8, 50);
  const { results, diagnostics } = await runOn(csv, modelOf([], { clauses: 'scale ratio' }));
  expect([results, diagnostics.at(-1).message]).toEqual([[], expect.stringContaining('The treated arm has no event')]);
  expect(Object.keys((await answer(csv, modelOf([]))).contrasts)).toEqual(['difference']);
});

test.for([
  ['cate', 'scale ratio', 'compares the means of two arms'],
  ['ate', 'scale ratio', 'is below 0 in'],
  ['ate', 'scale odds', 'has no odds'],
  ['ate', 'scale hazards', "There is no scale 'hazards'"],
])('%s with %s is refused where it %s', async ([estimand, clauses, words]) => {
  const findings = await findingsOn(
    csvOf(100, (random) => drawRow('continuous', random)),
    modelOf(['x'], { estimand, clauses }),
  );
  expect(findings.map(({ message }) => message).join()).toContain(words);
});

const simulated = (
  y,
  clauses,
  estimand = 'ate',
) => `data simulated (rows: 4000) variable x, g  treatment t  outcome y${y.startsWith('poisson') ? ': count' : ''}
  x := normal(0, 1)  g := bernoulli(0.5)  t := bernoulli(sigmoid(x))  y := ${y}  estimate e: ${estimand} of t on y { ${clauses} }`;

test(
  'every estimator with a standard error finds a rate ratio, in subgroups too, and the E-value is its own',
  { tags: 'long' },
  async () => {
    const using = 'ipw, aipw, tmle, entropy, matching(bias_correction: true), g_estimation';
    const text = simulated(
      'poisson((2 + 0.5 * tanh(x)) * (if t == 1 then 1.5 + g else 1))',
      `scale ratio by g using ${using}`,
    );
    for (const result of (await runOn('', text)).results) {
      expect(result.truth).toBeCloseTo(2, 1.5);
      for (const [own, truth] of [
        [result, 2],
        [result.subgroups[0], 1.5],
        [result.subgroups[1], 2.5],
      ])
        expect(isNear({ value: Math.log(own.value), se: own.se }, Math.log(truth), 0.06), result.label).toBe(true);
      expect(result.heterogeneity.projection[0].value).toBeCloseTo(
        Math.log(result.subgroups[1].value / result.subgroups[0].value),
        9,
      );
    }
    const plain = await answer(
      '',
      simulated('poisson(exp(0.2 * x + 0.4 * t))', 'using regression check sensitivity').replace('4000', '300'),
    );
    const { value } = plain.contrasts.ratio;
    expect(plain.checks[0].eValue).toBeCloseTo(value + Math.sqrt(value * (value - 1)), 9);
    expect(headlineOf([plain])).toContain('a rate ratio of');
  },
);

test('a placebo and a rehearsal take a ratio of 1 for no effect', { tags: 'long' }, async () => {
  const text = simulated('bernoulli(sigmoid(x + t - 1))', 'scale odds using regression check placebo').replace(
    '4000',
    '600',
  );
  expect((await answer('', text)).checks[0]).toMatchObject({ verdict: 'pass', value: expect.closeTo(0, 1) });
  const [{ truth, coverage }] = (await rehearse(folderWith()('m.scm'), { text, repeats: 40, jobs: 1 })).results;
  // The logistic-normal integrals at −1 and 0 are 0.3033 and 0.5.
  expect([truth, coverage > 0.85]).toEqual([expect.closeTo(0.6967 / 0.3033, 1.5), true]);
});

test("an instrument's arms are those of the compliers", async () => {
  const csv = csvOf(6000, (random) => {
    const [z, kind] = [random.bernoulli(0.5), random.integer(3)];
    const t = [0, z, 1][kind];
    return { z, t, y: random.bernoulli([0.1, 0.3 + 0.3 * t, 0.9][kind]) };
  });
  const { arms, value } = await answer(
    csv,
    'data "data.csv" variable z, t, y  z -> t -> y  t <-> y  estimate e: ate of t on y { scale ratio instrument z }',
  );
  expect([isNear(arms.control, 0.3, 0.04), isNear(arms.treated, 0.6, 0.04)]).toEqual([true, true]);
  expect(value).toBeCloseTo(arms.treated.value / arms.control.value, 9);
});

test("over imputations, the error of a ratio's logarithm is its spread", { tags: 'long' }, async () => {
  const draw = (random) => {
    const x = random.normal();
    const t = random.bernoulli(sigmoid(x));
    const y = random.bernoulli(sigmoid(1.5 * x + t - 1));
    return { x: random.bernoulli(0.15 + 0.2 * y) ? '' : x, t, y };
  };
  const text = modelOf(['x'], {
    options: ' (missing: impute, imputations: 4)',
    clauses: 'scale ratio using regression',
  });
  const [all] = await repeated(120, (seed) => csvOf(400, draw, seed), text);
  expect(mean(all.map(({ se }) => se)) / Math.sqrt(variance(all.map(({ value }) => Math.log(value))))).toBeCloseTo(
    1,
    0.5,
  );
});
