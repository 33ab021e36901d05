// What every estimator that answers for any intervention must do, as far as its descriptor says that it applies.
import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { predict } from '../../../src/index.js';
import { Random } from '../../../src/stats/random.js';
import { openRun } from '../../../src/store/runs.js';
import { describeEachOf } from '../../support/contracts.js';
import { written } from '../../support/studies.js';
import { folderWith, runOn } from '../../support/tables.js';

const small = {
  steps: 400,
  units: 8,
  layers: 1,
  members: 1,
  samples: 200,
  restarts: 1,
  resamples: 10,
  latents: 1,
  flow: 'linear',
};

/** One graph on which every strategy works, where the effect of one unit of t is 2. */
function rowsOf(count, isDiscrete) {
  const random = new Random(1, 'contract');
  const noise = (scale) => (isDiscrete ? random.integer(3) - 1 : scale * random.normal());
  return Array.from({ length: count }, () => {
    const [h, z] = [random.bernoulli(0.5), noise(1)];
    const t = isDiscrete ? random.bernoulli(0.3 + 0.4 * h) : z + 2 * h + noise(0.5);
    const m = t + noise(0.8);
    return { h, z, t, m, a: m + noise(0.1), b: m + noise(0.1), c: m + noise(0.1), y: 2 * m - 12 * h + noise(0.2) };
  });
}

describeEachOf('interventions', ({ name, strategies, treatments, recovers, options: specs }) => {
  const hidden = [strategies.includes('backdoor') ? '' : 'h', recovers === 'mediator' ? 'm' : ''];
  const declare = (variable, type = '') => `${hidden.includes(variable) ? 'latent' : 'variable'} ${variable}${type}`;
  const using = written(name, Object.fromEntries(Object.entries(small).filter(([option]) => option in specs)));
  const model = (
    estimand = 'ate',
    clauses = '',
  ) => `data "data.csv" ${declare('h', ': binary')} ${declare('m')} variable z, t, a, b, c, y
      h -> t, y  z -> t -> m -> y, a, b, c  estimate e: ${estimand} of t on y { using ${using} ${clauses} }`;
  const isDiscrete = !treatments.includes('dose');
  const rows = rowsOf(800, isDiscrete);
  const resultOn = async (table, text = model(), options = {}) =>
    (await runOn(Papa.unparse(table), text, options)).results[0];

  test('recovers the effect, in any units, and the same again', async () => {
    const plain = await resultOn(rows);
    expect(Math.abs(plain.value - 2)).toBeLessThan(3 * (plain.se ?? 0.05));
    expect(plain.se ?? 0).toBeLessThan(0.4);
    expect(await resultOn(rows)).toEqual({ ...plain, seconds: expect.any(Number) });
    const scaled = await resultOn(rows.map((row) => ({ ...row, y: 1e5 + 1000 * row.y })));
    expect(scaled.value / 1000).toBeCloseTo(plain.value, 3);
  });

  test.runIf(!isDiscrete)('stores a curve, and predicts along it', async () => {
    const file = folderWith({ 'new.csv': 'h,t\n0,0\n0,1' });
    const { run: folder, ...result } = await resultOn(rows, model('curve', 'at 0, 1'), { out: file('runs') });
    expect((await openRun(folder)).run.result).toEqual(result);
    expect((await predict(folder, { data: file('new.csv') })).columns.prediction).toEqual(
      result.curve.map(({ value }) => expect.closeTo(value, 1)),
    );
  });

  test.runIf('steps' in specs)('can be cancelled', async () => {
    const controller = new AbortController();
    let reports = 0;
    const onProgress = () => ++reports === 4 && controller.abort();
    await expect(resultOn(rows, model(), { signal: controller.signal, onProgress })).rejects.toThrow(/abort/i);
  });

  test('counts rows with a missing value, and answers or says why not on 25 rows', async () => {
    const gaps = rows.slice(0, 25).map((row, i) => (i === 0 ? { ...row, y: '' } : row));
    const { results, diagnostics } = await runOn(Papa.unparse(gaps), model());
    const errors = diagnostics.filter(({ severity }) => severity === 'error').map(({ code }) => code);
    expect([...results.map(({ value, dropped }) => Number.isFinite(value) && dropped), ...errors]).toEqual([
      expect.toBeOneOf([1, 'estimator-mismatch']),
    ]);
  });
});
