// What every estimator of doses must do, as far as its descriptor says that it applies.
import { expect, test } from 'vitest';
import { predict, run } from '../../../src/index.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { mean, sumOver } from '../../../src/stats/vector.js';
import { describeEachOf } from '../../support/contracts.js';
import { curveAt, doseCsv, doseModel, withTreatments } from '../../support/doses.js';
import { written } from '../../support/studies.js';
import { csvOf, folderWith, runOn } from '../../support/tables.js';

describeEachOf('doses', ({ name, treatments, options: specs }) => {
  const isNetwork = 'epochs' in specs;
  const options = isNetwork
    ? { units: 12, layers: 1, epochs: 30, folds: 2, rate: 0.02 }
    : 'degree' in specs
      ? { degree: 2 }
      : {};
  const using = `using ${written(name, options)}`;
  const answer = async (csv, text, settings) => {
    const { results, diagnostics } = await runOn(csv, text, settings);
    expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
    return results[0];
  };

  test('recovers a bent curve, and predicts from its stored run', async () => {
    const file = folderWith({ 'data.csv': doseCsv(600), 'new.csv': 'x,d\n0,3\n0,7\n0,' });
    const [{ curve, notes, run: folder }] = (await run(file('model.scm'), { text: doseModel(`at 2, 5, 8 ${using}`) }))
      .results;
    for (const { dose, value, se } of curve)
      expect([Math.abs(value - curveAt(dose)) < 3 * se, se < curveAt(dose) / 8]).toEqual([true, true]);
    expect(notes.join()).not.toContain('eagerly');
    const { columns, warnings } = await predict(folder, { data: file('new.csv') });
    expect(columns.prediction).toEqual([expect.closeTo(curveAt(3), 0.2), expect.closeTo(curveAt(7), 0.2), null]);
    expect(curveAt(columns.best_dose[2])).toBeGreaterThan(curveAt(5) - 0.15);
    expect(warnings).toEqual([expect.stringContaining('1 row without')]);
  });

  test('recovers the difference of two risks', async () => {
    const { value, se } = await answer(
      doseCsv(name === 'auto' ? 290 : 800, undefined, 'binary'),
      doseModel(`compare 7 vs 3 ${using}`, { estimand: 'ate' }),
    );
    const risk = (d) =>
      sumOver(
        1600,
        (i) =>
          (sigmoid(0.4 * (d - 5) + i / 100 - 8) * Math.exp(-((i / 100 - 8) ** 2) / 2)) / Math.sqrt(2 * Math.PI) / 100,
      );
    expect([Math.abs(value - (risk(7) - risk(3))) < 3 * se, se < 0.1]).toEqual([true, true]);
  });

  test('finds no effect where there is only confounding, in any units, and the same again', async () => {
    const text = doseModel(using, { estimand: 'ate' });
    const flat = (row) => ({ ...row, y: row.y - curveAt(row.d) });
    const plain = await answer(doseCsv(250, flat), text);
    expect(Math.abs(plain.value)).toBeLessThan(3 * plain.se);
    expect(await answer(doseCsv(250, flat), text)).toEqual({ ...plain, seconds: expect.any(Number) });
    const scaled = await answer(
      doseCsv(250, (row) => ({ ...row, d: row.d + 2000, y: 1000 * flat(row).y + 5e4 })),
      text,
    );
    expect([scaled.value / 1000, scaled.se / 1000]).toEqual(
      [plain.value, plain.se].map((value) => expect.closeTo(value, isNetwork ? 3 : 6)),
    );
  });

  test.runIf(treatments.includes('doses'))(
    'gives each treatment its curve, with few doses or with none, and names the best',
    async () => {
      const meanOf = (t, d) => ({ none: 1, up: d / 10, down: 2.5 - d / 10 })[t];
      const csv = csvOf(name === 'auto' ? 290 : 600, (random) => {
        const x = random.normal();
        const t = random.bernoulli(sigmoid(0.5 * x - 0.7)) ? 'none' : ['up', 'down'][random.integer(2)];
        const d = { none: '', up: 10 * random.integer(4), down: 20 * random.uniform() }[t];
        return { x, t, d, y: meanOf(t, d) + x + 0.3 * random.normal() };
      });
      const { curve, doses } = await answer(csv, withTreatments(using));
      expect(curve.filter(({ treatment }) => treatment !== 'down').map(({ dose }) => dose)).toEqual([
        null,
        0,
        10,
        20,
        30,
      ]);
      expect(mean(curve.map(({ treatment, dose, value }) => Math.abs(value - meanOf(treatment, dose))))).toBeLessThan(
        0.15,
      );
      expect(doses[2].best.doses.find(({ dose }) => dose === 30).share).toBeGreaterThan(0.7);
    },
  );

  test('can be cancelled', async () => {
    const controller = new AbortController();
    let reports = 0;
    const onProgress = () => ++reports === 3 && controller.abort();
    await expect(runOn(doseCsv(100), doseModel(using), { signal: controller.signal, onProgress })).rejects.toThrow(
      /abort/i,
    );
  });

  test('answers or says why not on 12 rows, and refuses a constant dose', async () => {
    const { results, diagnostics } = await runOn(doseCsv(12), doseModel(using));
    const errors = diagnostics.filter(({ severity }) => severity === 'error').map(({ code }) => code);
    expect([...results.map(({ value }) => Number.isFinite(value)), ...errors]).toEqual([
      expect.toBeOneOf([true, 'estimator-mismatch']),
    ]);
    expect(
      (
        await runOn(
          doseCsv(30, (row) => ({ ...row, d: 2 })),
          doseModel(using),
        )
      ).diagnostics[0].message,
    ).toContain('does not vary');
  });
});
