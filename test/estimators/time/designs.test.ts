// Designs on which a shortcut would give a wrong trajectory.
import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { check, predict, run, simulate } from '../../../src/index.js';
import { folderWith, runOn } from '../../support/tables.js';

const resultsOf = async (text) => (await run('m.scm', { text, out: false })).results;
const gformula = 'gformula(resamples: 20)';

async function rowsOf(text) {
  const { columns, rows } = await simulate('m.scm', { text });
  return rows.map((row) => Object.fromEntries(columns.map((name, j) => [name, row[j]])));
}

test.for([
  [
    'a covariate that stands in for a hidden cause of the treatment',
    `(units: 800, steps: 6) variable marker  latent h  h := normal(0, 1)  marker := h + normal(0, 0.3)
      drug := bernoulli(sigmoid(1.5 * h))  pain := 0.3 * pain[-1] + 2 * marker - drug + normal(0, 1)`,
    'horizon 2 using caetc(steps: 400, units: 12)',
  ],
  [
    'covariates that move together',
    `(units: 1000, steps: 4) variable a, b  a := normal(0, 1)  b := a + normal(0, 0.7)
      drug := bernoulli(sigmoid(0.3 * a + 0.3 * b))  pain := drug * a * b + normal(0, 0.5)`,
    'using caetc(steps: 800, units: 16)',
  ],
  [
    'drop-out by an outcome with a hidden trait',
    `(units: 2000, steps: 8, until: left) variable left  latent u static  u := normal(0, 2)  drug := bernoulli(0.5)
      pain := u - drug - 0.5 * drug[-1] + normal(0, 1)  left := bernoulli(sigmoid(pain - 1))`,
    `plan always: drug = 1 horizon 2 using ${gformula}, msm`,
  ],
  [
    'drop-out by the latest treatment',
    `(units: 6000, steps: 6, until: left) variable marker, left  marker := 0.8 * marker[-1] + normal(0, 1)
      drug := bernoulli(0.5)  pain := 2 * marker - drug + normal(0, 1)
      left := bernoulli(if drug == 1 then sigmoid(1.5 * marker - 1) else 0.05)`,
    'horizon 2 using msm',
  ],
  [
    'a tally that a plan takes past its observed values',
    `(units: 500, steps: 5) variable total  drug := bernoulli(0.5)  total := total[-1] + drug  pain := total + normal(0, 1)`,
    `horizon 4 using ${gformula}`,
  ],
  [
    'a tally with noise',
    `(units: 500, steps: 5) variable total  drug := bernoulli(0.5)  total := total[-1] + bernoulli(0.9 * drug)
      pain := total + normal(0, 1)`,
    `horizon 5 using ${gformula}`,
  ],
])('the truth is found with %s', async ([, equations, clauses]) => {
  const results = await resultsOf(
    `variable drug, pain  data simulated ${equations}\nestimate e: trajectory of drug on pain { ${clauses} }`,
  );
  expect(results.length).toBeGreaterThan(0);
  for (const { value, truth } of results) expect(Math.abs(value - truth)).toBeLessThan(0.3);
});

describe('an outcome with a kink in its last value', () => {
  const model = (using) => `data simulated (units: 600, steps: 10) variable drug, pain  drug := bernoulli(0.5)
    pain := 0.9 * abs(pain[-1]) * (1 - drug) + normal(0, 1)
    estimate e: trajectory of drug on pain { plan once: drug = [1, 0] horizon 2 using ${using} }`;
  // The first step leaves a standard normal, whose mean size is √(2 / π).
  const truth = 0.9 * Math.sqrt(2 / Math.PI);

  test.for([gformula, 'caetc(steps: 500, units: 16)'])('is followed by %s', async (using) => {
    const { results, diagnostics } = await run('m.scm', { text: model(using), out: false });
    expect([Math.abs(results[0].value - truth) < 0.08, diagnostics]).toEqual([true, []]);
  });

  test.for([
    ['gformula(resamples: 20, model: linear)', 'bend away'],
    ['caetc(recipe: paper, steps: 300, units: 16, rate: 0.01)', "feeds each step's mean"],
  ])('is warned of by %s', async ([using, words]) => {
    const { diagnostics } = await run('m.scm', { text: model(using), out: false });
    expect(diagnostics.map(({ message }) => message)).toEqual([expect.stringContaining(words)]);
  });
});

test('an outcome that is never negative is not forecast to be', async () => {
  const [{ trajectory, unit }] = await resultsOf(`data simulated (units: 300, steps: 8) variable drug, load
    drug := bernoulli(0.15)  load := load[-1] * (1 - 0.9 * drug) + (1 - drug) * exp(normal(0, 1.5))
    estimate e: trajectory of drug on load { plan always: drug = 1  horizon 6 using caetc(steps: 150, units: 8) }`);
  expect(
    Math.min(...trajectory.map(({ value }) => value), ...unit.forecasts[0].outcomes.flat()),
  ).toBeGreaterThanOrEqual(0);
  expect(Math.abs(trajectory.at(-1).value - trajectory.at(-1).truth)).toBeLessThan(1);
});

test('a mean that leaves the range of the data gets a warning', async () => {
  const { diagnostics } = await run('m.scm', {
    out: false,
    text: `data simulated (units: 300, steps: 4) variable drug, pain
      drug := bernoulli(0.5)  pain := pain[-1] + drug + normal(0, 0.05)
      estimate e: trajectory of drug on pain { plan always: drug = 1  plan never: drug = 0  horizon 4 using ${gformula} }`,
  });
  // The mean starts near 2 and gains 1 a step, and no row is much above 4.
  expect(diagnostics.map(({ message }) => message).filter((message) => message.includes('every value'))).toEqual([
    expect.stringContaining('Under always, the mean of pain at step 3 is above'),
  ]);
});

const study = 'data "data.csv" (unit: id, time: t) variable marker, drug, pain\n';
const simulated = (units) =>
  `data simulated (units: ${units}, steps: 6, unit: id, time: t) variable marker, drug, pain\n`;

test('outcomes that are recorded by a covariate are weighted for, and counted', async () => {
  const rows = await rowsOf(`${simulated(6000)} variable seen  marker := 0.5 * marker[-1] - drug[-1] + normal(0, 1)
    drug := bernoulli(0.5)  pain := 2 * marker - drug + normal(0, 1)  seen := bernoulli(sigmoid(marker + 1))`);
  const { results } = await runOn(
    Papa.unparse(rows.map((row) => ({ ...row, pain: row.seen ? row.pain : '' }))),
    `${study} marker[-1], drug[-1] -> marker  marker, drug -> pain
      estimate e: trajectory of drug on pain { horizon 2 using msm }`,
  );
  expect([Math.abs(results[0].value + 3) < 3 * results[0].se, results[0].se < 0.15]).toEqual([true, true]);
  expect(results[0].notes).toContainEqual(expect.stringContaining('pain is empty in'));
});

test('an outcome with a hidden trait may still be recorded at the end alone', async () => {
  const rows = await rowsOf(`${simulated(600)} latent u static  u := normal(0, 1)  marker := normal(0, 1)
    drug := bernoulli(sigmoid(marker))  pain := u + marker - drug + normal(0, 1)`);
  const { results } = await runOn(
    Papa.unparse(rows.map((row) => ({ ...row, pain: row.t === 6 ? row.pain : '' }))),
    `${study} latent u static  u, marker, drug -> pain  marker -> drug  estimate e: trajectory of drug on pain { using ${gformula} }`,
  );
  expect(Math.abs(results[0].value + 1)).toBeLessThan(3 * results[0].se);
  expect(results[0].notes).toContainEqual(expect.stringContaining('most rows lack it'));
});

test('a plan cannot start before the lags have anything to read', async () => {
  const text = `${simulated(50)} marker := normal(0, 1)  drug := bernoulli(0.5)  pain := 3 * drug[-2] + normal(0, 1)
    estimate e: trajectory of drug on pain { after 1 }`;
  expect((await check('m.scm', { text })).files[0].diagnostics).toMatchObject([
    { code: 'bad-value', message: expect.stringContaining('2 consecutive rows') },
  ]);
});

test('a level without doses has the dose 0, and one long unit makes no drop-outs', async () => {
  const rows =
    await rowsOf(`${simulated(800)} drug := bernoulli(sigmoid(pain[-1] / 2))  marker := normal(1 + pain[-1] / 8, 0.5)
    pain := 0.5 * pain[-1] - 2 * drug * marker + normal(0, 1)`);
  const csv = Papa.unparse(
    [...rows, { ...rows[0], t: 7 }].map((row) => ({ ...row, marker: row.drug ? row.marker : '' })),
  );
  const { results } = await runOn(
    csv,
    `data "data.csv" (unit: id, time: t) treatment drug  dose marker of drug  outcome pain  pain[-1] -> drug, marker, pain
      drug, marker -> pain
      estimate e: trajectory of drug, marker on pain {
        plan a: drug = 1, marker = 1  plan b: drug = 0, marker = 1  horizon 2  using ${gformula}, msm }`,
  );
  expect(results).toHaveLength(2);
  for (const { value, se, dropouts } of results) {
    expect(Math.abs(value + 3)).toBeLessThan(3 * se);
    expect(dropouts).toBe(0);
  }
});

test.for([gformula, 'caetc(steps: 400, units: 12)'])(
  '%s goes on from a covariate that a future row gives',
  async (using) => {
    const path = folderWith({ 'new.csv': 'id,t,marker,drug,pain\n1,1,0,0,0\n1,2,0,0,0\n1,3,2,1,\n' });
    const text = `${simulated(500)} marker := normal(0, 1)  drug := bernoulli(sigmoid(marker))
    pain := 0.5 * pain[-1] + marker - drug / 2 + normal(0, 0.5)  estimate e: trajectory of drug on pain { using ${using} }`;
    const [result] = (await run(path('m.scm'), { text })).results;
    const { columns, warnings } = await predict(result.run, { data: path('new.csv') });
    expect(Math.abs(columns.prediction[2] - 1.5)).toBeLessThan(0.25);
    expect(warnings).toContainEqual(expect.stringContaining('1 partly filled row'));
  },
);

test("a treatment that changes a covariate's spread is followed by gformula, and warned of by caetc", async () => {
  const { results, diagnostics } = await run('m.scm', {
    out: false,
    text: `data simulated (units: 800, steps: 5) variable m  treatment a  outcome y
      m := 0.5 * m[-1] + (0.5 + a[-1]) * normal(0, 1)  a := bernoulli(sigmoid(0.5 * m))  y := 3 * max(m - 0.5, 0) - a + normal(0, 1)
      estimate e: trajectory of a on y { plan on1: a = 1  plan off: a = 0  horizon 3  using ${gformula}, caetc(steps: 20, units: 4) }`,
  });
  // With one spread for both treatments it would be about 1.2 too low.
  expect(Math.abs(results[0].value - results[0].truth)).toBeLessThan(0.25);
  expect(diagnostics.map(({ message }) => message).join()).toMatch(/caetc[^,]*, units: 4\): The spread of m changes/);
  expect(results[1].unreliable).toEqual([expect.stringContaining('too few to learn an effect')]);
});
