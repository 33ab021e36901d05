import Papa from 'papaparse';
import { expect, test } from 'vitest';
import { predict, run } from '../../../src/index.js';
import { Glm } from '../../../src/stats/glm.js';
import { Matrix } from '../../../src/stats/matrix.js';
import { feedbackCsv, feedbackDifferences, feedbackModel, feedbackRows } from '../../support/courses.js';
import { folderWith, runOn } from '../../support/tables.js';

const truth = feedbackDifferences[2];

test(
  'all three estimators recover the difference of two plans under feedback, and plain regression does not',
  { tags: 'long' },
  async () => {
    const rows = feedbackRows(1500);
    const { results, diagnostics } = await runOn(
      Papa.unparse(rows),
      feedbackModel('using gformula(resamples: 30), msm, caetc(steps: 500, units: 16)'),
    );
    expect(diagnostics).toEqual([]);
    for (const { differences, value } of results) {
      expect(value).toBe(differences[2].value);
      differences.forEach((own, step) =>
        expect(Math.abs(own.value - feedbackDifferences[step])).toBeLessThan(own.se ? 3 * own.se : 0.25),
      );
    }

    const later = rows.flatMap((row, i) => (row.visit >= 3 ? [[row, rows[i - 1], rows[i - 2]]] : []));
    for (const adjusts of [true, false]) {
      const design = later.map((own) => [
        1,
        ...own.map(({ drug }) => drug),
        ...own.flatMap((row) => (adjusts ? row.marker : [])),
      ]);
      const { coefficients } = new Glm(
        new Matrix(design.length, design[0].length, Float64Array.from(design.flat())),
        Float64Array.from(later, ([row]) => row.pain),
        'linear',
      );
      expect(Math.abs(coefficients[1] + coefficients[2] + coefficients[3] - truth)).toBeGreaterThan(1);
    }
  },
);

test('the intervals of msm cover when the sickest units drop out', { tags: 'long' }, async () => {
  const covered = [];
  for (let seed = 1; seed <= 12; seed++) {
    const csv = feedbackCsv(400, { seed, leaves: ({ pain }) => (pain > 0.5 ? 0.3 : 0.02) });
    const [{ interval, dropouts, notes }] = (await runOn(csv, feedbackModel('using msm(model: linear)'))).results;
    expect(dropouts).toBeGreaterThan(100);
    expect(notes).toContain('The weights allow for drop-out.');
    covered.push(interval[0] < truth && truth < interval[1]);
  }
  expect(covered.filter(Boolean).length).toBeGreaterThanOrEqual(10);
});

test.for([
  'auto',
  'msm',
  'caetc(steps: 20, units: 4)',
  'caetc(steps: 20, units: 4, backbone: tcn, conditioning: concat, autoencode: false)',
])('predict repeats what %s forecast for a unit, and leaves observed rows empty', async (using) => {
  const rows = feedbackRows(120);
  const future = [9, 10, 11].map((visit) => ({ id: 'p7', visit, marker: '', drug: 1, pain: '' }));
  const path = folderWith({
    'data.csv': Papa.unparse(rows),
    'new.csv': Papa.unparse([...future, ...rows.filter(({ id }) => id === 'p7')]),
  });
  const [result] = (await run(path('m.scm'), { text: feedbackModel(`unit "p7" using ${using}`) })).results;
  const { prediction } = (await predict(result.run, { data: path('new.csv') })).columns;
  expect(result.unit.history.map(({ time }) => time)).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
  result.unit.forecasts[0].outcomes.forEach(([value], step) =>
    expect(Math.abs(prediction[step] - value)).toBeLessThan(0.15),
  );
  expect(prediction.slice(3)).toEqual(Array(8).fill(null));
});

test('several treatments and outcomes get a trajectory each, beside the truth of their equations', async () => {
  const text = `data simulated (units: 400, steps: 5) variable a, b, y, z
    a := bernoulli(sigmoid(y[-1]))  b := bernoulli(0.5)
    y := 0.5 * y[-1] + a - b + normal(0, 1)  z := bernoulli(sigmoid(y[-1] + b))
    estimate e: trajectory of a, b on y, z { plan p: a = [1, 0], b = 0  plan q: a = 0, b = 1  using gformula(resamples: 30) }`;
  const [{ trajectory, differences }] = (await run('m.scm', { text, out: false })).results;
  expect(trajectory).toHaveLength(8);
  for (const { value, truth: own, se } of trajectory) expect(Math.abs(value - own)).toBeLessThan(4 * se);
  expect(differences.slice(0, 2).map((own) => own.truth)).toEqual([expect.closeTo(2, 9), expect.closeTo(2, 9)]);
});
