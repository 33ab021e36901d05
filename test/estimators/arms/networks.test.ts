import * as tf from '@tensorflow/tfjs-core';
import { expect, test } from 'vitest';
import { predict, run } from '../../../src/index.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { mean } from '../../../src/stats/vector.js';
import { discrepancy, transportCost } from '../../../src/tensor/layers/distances.js';
import { divergence } from '../../../src/tensor/layers/gaussians.js';
import { withSession } from '../../../src/tensor/session.js';
import { drawRow, fitWith, sampleOf } from '../../support/studies.js';
import { csvOf, folderWith, modelOf, runOn } from '../../support/tables.js';

test('distances and divergences have their closed forms', () =>
  withSession({ seed: 1, checkpoint: async () => {} }, async () => {
    const valueOf = (make) => tf.tidy(() => make().dataSync()[0]);
    const column = (...values) => tf.tensor2d(values, [values.length, 1]);
    // Two points at distance d have a mean squared distance of d² / 2, so the kernel between them is exp(−2).
    expect(valueOf(() => discrepancy(column(0, 3), column(0, 1)))).toBeCloseTo(2 - 2 * Math.exp(-2), 4);
    expect(valueOf(() => discrepancy(column(0, 3), column(1, 1)))).toBe(0);
    expect(
      valueOf(() => transportCost(tf.tensor2d([0.2, 1.5, 1.5, 0.4], [2, 2]), column(0.5, 0.5), column(0.5, 0.5))),
    ).toBeCloseTo(0.3, 3);
    const normal = (centre, spread) => ({ mean: column(centre), logVariance: column(2 * Math.log(spread)) });
    expect(valueOf(() => divergence(normal(1, 2), normal(-1, 3)))).toBeCloseTo(Math.log(3 / 2) + (4 + 4) / 18 - 0.5, 5);
    return {};
  }));

test.for([
  ['tarnet', {}],
  ['cfr', { balance: 'wasserstein' }],
  ['cfr', { balance: 'mmd' }],
  ['vaeci', { architecture: 'series', weights: 'population', latents: 8 }],
  ['vaeci', { architecture: 'parallel', latents: 8 }],
  ['vaeci', { latents: 8 }],
  ['drvidal', {}],
  ['drvidal', { information: false, doubly_robust: false }],
])('%s %j learns a curved effect that its linear start cannot, in compiled steps', async ([name, options]) => {
  const sample = sampleOf('continuous', 1000, 5);
  const [x, z] = [1, 2].map((j) => sample.covariates.matrix.column(j));
  const outcome = sample.outcome.map((y, row) => y + 3 * sample.treated[row] * Math.abs(z[row]));
  const { effects, se, notes } = await fitWith(
    name,
    { ...sample, outcome },
    { wantsEffects: true, options: { units: 32, epochs: 80, folds: 1, ...options } },
  );
  // The best straight line leaves 9 (1 − 2 / π) = 3.3.
  expect(mean(effects.map((effect, row) => (effect - 1 - x[row] - 3 * Math.abs(z[row])) ** 2))).toBeLessThan(0.4);
  expect([se, notes]).toEqual([null, [expect.stringContaining('no honest standard error')]]);
});

test("vaeci's table of factors shows which variables a latent responds to", async () => {
  const csv = csvOf(1500, (random) => {
    const [instrument, confounder, risk] = [random.normal(), random.normal(), random.normal()];
    const t = random.bernoulli(sigmoid(instrument + 0.5 * confounder));
    return { instrument, confounder, risk, t, y: t * confounder ** 2 + 2 * Math.abs(risk) + 0.3 * random.normal() };
  });
  const [{ factors }] = (
    await runOn(
      csv,
      modelOf(['instrument', 'confounder', 'risk'], {
        clauses: 'using vaeci(folds: 1, units: 32, latents: 8, epochs: 100)',
      }),
    )
  ).results;
  expect(factors.latents).toEqual(['z1', 'z2', 'z3', 'z4', 'z5', 'z6', 'z7']);
  const ratio = (variable, latent) =>
    factors.ratios[factors.variables.indexOf(variable)][factors.latents.indexOf(latent)];
  for (const cause of ['confounder', 'risk']) expect(ratio(cause, 'z7')).toBeGreaterThan(3 * ratio('instrument', 'z7'));
  expect(ratio('instrument', 'z3')).toBeGreaterThan(3 * ratio('instrument', 'z7'));
});

test.for(['tarnet', 'cfr', 'vaeci', 'drvidal'])(
  "%s in its paper's recipe is one plain network, which options override and predict reads",
  async (name) => {
    const csv = csvOf(600, (random) => {
      const row = drawRow('continuous', random);
      return { ...row, y: row.y + 4 * row.t };
    });
    const file = folderWith({ 'data.csv': csv });
    const using = `${name}(recipe: paper, units: 8, epochs: 3${name === 'vaeci' ? ', latents: 2' : ''})`;
    const [result] = (
      await run(file('m.scm'), { text: modelOf(['x', 'z'], { estimand: 'cate', clauses: `using ${using}` }) })
    ).results;
    expect([result.options, result.se]).toMatchObject([{ folds: 1, layers: 3, units: 8 }, null]);
    expect(mean((await predict(result.run, { data: file('data.csv') })).columns.effect)).toBeCloseTo(result.value, 4);
    // Three epochs leave it far from the effect of 5, where a linear start would have put it. That is said.
    expect([Math.abs(result.value - 5) > 1, result.unreliable]).toEqual([
      true,
      [expect.stringContaining('biases its average'), expect.stringContaining('worse than a linear model')],
    ]);
  },
);

test("tarnet in its paper's recipe finds the effect, and is not warned of", { tags: 'long' }, async () => {
  const { value, unreliable } = await fitWith('tarnet', sampleOf('continuous', 1000, 5), {
    options: { recipe: 'paper' },
  });
  expect([Math.abs(value - 1) < 0.2, unreliable]).toEqual([true, []]);
});
