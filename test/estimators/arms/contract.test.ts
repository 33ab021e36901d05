// What every estimator of two arms must do, as far as its descriptor says that it applies.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { predict, run } from '../../../src/index.js';
import { mean, tabulate } from '../../../src/stats/vector.js';
import { openRun } from '../../../src/store/runs.js';
import { describeEachOf } from '../../support/contracts.js';
import { drawRow, fitWith, sampleOf, truthOf, written } from '../../support/studies.js';
import { csvOf, folderWith, modelOf, runOn } from '../../support/tables.js';

describeEachOf('arms', ({ name, estimands, outcomes, adjusts, options: specs }) => {
  const isNetwork = 'epochs' in specs;
  const options = isNetwork
    ? { units: 12, layers: 1, epochs: 20, folds: 2, ...('latents' in specs && { latents: 4 }) }
    : 'alpha' in specs
      ? { alpha: 0.1, beta: 0.1 }
      : {};
  const using = `using ${written(name, options)}`;
  const small = sampleOf('continuous', 300, 2);
  const csv = csvOf(300, (random) => drawRow('continuous', random));
  const hasEffects = estimands.includes('cate');
  const cases = outcomes.flatMap((type) =>
    estimands.filter((estimand) => estimand.startsWith('at')).map((estimand) => ({ type, estimand })),
  );

  // A slow estimator gets the atc by the test of swapped arms, and only the ate of a binary outcome.
  const isQuick = ({ type, estimand }) =>
    !(isNetwork || name === 'auto') || estimand === 'ate' || (type === 'continuous' && estimand !== 'atc');
  const fitSmall = (changes = {}, estimand = 'att') => fitWith(name, { ...small, ...changes }, { estimand, options });
  let first;
  const plainFit = () => (first ??= fitSmall());

  test.runIf(adjusts).for(cases.filter(isQuick))(
    'recovers the $estimand of a $type outcome',
    async ({ type, estimand }) => {
      const sample = sampleOf(type, 1200, 1);
      // The effect varies with x, which a model of the effect must be told.
      sample.modifiers = [{ name: 'x', values: sample.covariates.matrix.column(1) }];
      const { value, se } = await fitWith(name, sample, { estimand, options });
      expect(Math.abs(value - truthOf(type, estimand))).toBeLessThan(3 * se);
      // So that the interval excludes no effect at all.
      expect(se).toBeLessThan(truthOf(type, estimand) / 3);
    },
  );

  test.runIf(adjusts)('finds no effect where there is only confounding', async () => {
    const sample = sampleOf('continuous', 1000, 3);
    const x = sample.covariates.matrix.column(1);
    const outcome = sample.outcome.map((y, row) => y - sample.treated[row] * (1 + x[row]));
    const { value, se } = await fitWith(name, { ...sample, outcome }, { options });
    expect(Math.abs(value)).toBeLessThan(3 * se);
  });

  test.runIf(hasEffects)('gives effects that follow the true ones, and average to its answer', async () => {
    const sample = sampleOf('continuous', 1000, 4);
    const { effects, value } = await fitWith(name, sample, { options, wantsEffects: true });
    const x = sample.covariates.matrix.column(1);
    // A constant would have a mean squared error of 1.
    expect(mean(tabulate(1000, (row) => (effects[row] - 1 - x[row]) ** 2))).toBeLessThan(name === 'dknnm' ? 0.3 : 0.15);
    expect(mean(effects.map((effect, row) => effect * x[row]))).toBeGreaterThan(0.6);
    expect(mean(effects)).toBeCloseTo(value, 9);
  });

  test('gives the same answer for the same seed', async () => {
    expect(await fitSmall()).toEqual(await plainFit());
  });

  test("follows the outcome's units", async () => {
    const plain = await plainFit();
    const scaled = await fitSmall({ outcome: small.outcome.map((y) => 1e6 + 1000 * y) });
    expect([scaled.value / 1000, scaled.se / 1000]).toEqual(
      [plain.value, plain.se].map((value) => expect.closeTo(value, isNetwork ? 3 : 7)),
    );
  });

  test('turns the att into minus the atc when the arms are swapped', async () => {
    const swapped = await fitSmall({ treated: small.treated.map((t) => 1 - t) }, 'atc');
    const { value, se } = await plainFit();
    // Random draws go to other places, and dknnm's prognostic score is that of the controls.
    const isExact = !isNetwork && !['auto', 'dknnm'].includes(name);
    expect(Math.abs(swapped.value + value)).toBeLessThan(isExact ? 1e-7 : se);
    expect(Math.abs(swapped.se / se - 1)).toBeLessThan(isExact ? 1e-7 : 0.3);
  });

  test('opens as it was stored', async () => {
    const file = folderWith({ 'data.csv': csv });
    const { results } = await run(file('model.scm'), {
      text: modelOf(['x', 'z'], { estimand: hasEffects ? 'cate' : 'ate', clauses: using }),
    });
    const [{ run: folder, ...result }] = results;
    expect((await openRun(folder)).run.result).toEqual(result);
    const predicting = predict(folder, { data: file('data.csv') });
    if (!hasEffects) return expect(predicting).rejects.toThrow('Ask for cate');
    const stored = readFileSync(`${folder}/effects.csv`, 'utf8').trim().split('\n').slice(1);
    expect(await predicting).toEqual({
      warnings: [],
      columns: { effect: stored.map((line) => expect.closeTo(Number(line.split(',')[1]), 6)) },
    });
  });

  test('can be cancelled', async () => {
    const controller = new AbortController();
    let reports = 0;
    const onProgress = () => ++reports === 3 && controller.abort();
    await expect(
      runOn(csv, modelOf(['x'], { clauses: using }), { signal: controller.signal, onProgress }),
    ).rejects.toThrow(/abort/i);
  });

  test.for([
    ['one arm', 'x,t,y\n1,1,1\n2,1,3\n3,1,2\n4,1,5', 'nothing to compare'],
    ['a constant outcome', 'x,t,y\n1,0,2\n2,1,2\n3,0,2\n4,1,2', 'has one value'],
    ['two rows', 'x,t,y\n1,0,1\n2,1,3', 'needs at least 2'],
  ])('names the fault of %s', async ([, table, cause]) => {
    const { results, diagnostics } = await runOn(table, modelOf(['x'], { clauses: using }));
    expect([results, diagnostics[0].message]).toEqual([[], expect.stringContaining(cause)]);
  });

  test.for(isNetwork ? [4] : [4, 7, 12])('answers or says why not, on %i rows, and with no covariate', async (rows) => {
    const table = csvOf(rows, (random, row) => ({ x: row >> 1, t: row % 2, y: random.normal() }));
    for (const covariates of [['x'], []]) {
      const { results, diagnostics } = await runOn(
        table,
        modelOf(covariates, { estimand: hasEffects ? 'cate' : 'ate', clauses: using }),
      );
      const errors = diagnostics.filter(({ severity }) => severity === 'error').map(({ code }) => code);
      expect([...results.map(({ value }) => Number.isFinite(value)), ...errors]).toEqual([
        expect.toBeOneOf([true, 'estimator-mismatch']),
      ]);
    }
  });
});
