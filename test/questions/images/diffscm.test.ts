import Papa from 'papaparse';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { cld, im1, im2 } from '../../../src/estimators/generative/diffscm/metrics.js';
import { predict, run } from '../../../src/index.js';
import { barCsv, barModel } from '../../support/images.js';
import { folderWith, runOn } from '../../support/tables.js';

const greysOf = (file) => Array.from(PNG.sync.read(readFileSync(file)).data).filter((_, i) => i % 4 === 0);
const pixelsOf = (row) => Array.from({ length: 64 }, (_, i) => row[`p${i}`]);
const rowsOf = (csv) => Papa.parse(csv, { header: true, dynamicTyping: true }).data;

async function predicted(options) {
  const fresh = barCsv(16, 2);
  const path = folderWith({ 'data.csv': barCsv(400), 'new.csv': fresh });
  const [result] = (await run(path('m.scm'), { text: barModel(options) })).results;
  const { columns } = await predict(result.run, { data: path('new.csv'), out: path('made') });
  const cases = rowsOf(fresh).map((row, i) => ({
    row,
    own: greysOf(columns[`counterfactual_${row.way}`][i]),
    other: greysOf(columns[`counterfactual_${row.way === 'down' ? 'across' : 'down'}`][i]),
  }));
  return { result, cases };
}

test('a bar is turned, and keeps the shade that the confounder gave it', async () => {
  const { result, cases } = await predicted('steps: 600');
  expect(result.adjust).toEqual(['dim']);
  expect(result.metrics.validity).toBeGreaterThanOrEqual(0.9);
  expect(result.notes.join()).not.toContain('eagerly');
  expect(readdirSync(result.run)).toContain('counterfactuals.png');
  const errors = cases.map(({ row, own, other }) => {
    expect(own).toEqual(pixelsOf(row));
    const turned = pixelsOf(row).map((_, i, all) => all[8 * (i % 8) + Math.floor(i / 8)]);
    return turned.reduce((total, value, i) => total + Math.abs(value - other[i]), 0) / 64;
  });
  // Leaving it as it was would cost 65, and the other level's shade 25.
  expect(errors.reduce((a, b) => a + b) / errors.length).toBeLessThan(15);
});

test('images that are all equally bright are served', async () => {
  const rows = rowsOf(barCsv(100)).map((row, i) => ({
    ...row,
    ...Object.fromEntries(pixelsOf(row).map((_, j) => [`p${j}`, 255 * Number(j === i % 64)])),
  }));
  const { results } = await runOn(Papa.unparse(rows), barModel('steps: 8, scale: 1'));
  expect(results[0].observed.mean).toBeCloseTo(1 / 64, 9);
});

test('with scale 0 an image comes back as it was', async () => {
  const { cases } = await predicted('steps: 8, scale: 0');
  for (const { row, other } of cases) expect(other).toEqual(pixelsOf(row));
});

test('a cancelled run resumes, and ends with the same images', { tags: 'long' }, async () => {
  const text = barModel('steps: 300, scale: 1', 'distribution');
  const path = folderWith({ 'data.csv': barCsv(100) });
  const [controller, seen] = [new AbortController(), []];
  const onProgress = ({ message }) => /denoiser, epoch [23]/.test(message) && controller.abort();
  await expect(run(path('m.scm'), { text, signal: controller.signal, onProgress })).rejects.toThrow();
  const [resumed] = (await run(path('m.scm'), { text, onProgress: (step) => seen.push(step) })).results;
  const [whole] = (await runOn(barCsv(100), text)).results;
  expect(seen.filter(({ message }) => /classifier|denoiser, epoch 1$/.test(message))).toEqual([]);
  expect(seen.some(({ preview }) => preview?.columns.join() === 'across,down')).toBe(true);
  expect([resumed.grids, resumed.metrics]).toEqual([whole.grids, whole.metrics]);
  expect(existsSync(join(path('.causeway'), '.unfinished'))).toBe(false);
});

test('the metrics agree with cases worked by hand', () => {
  const rows = (...all) => all.map((own) => Float32Array.from(own));
  const judged = { pixels: rows([1, 1]), rebuilt: [rows([0, 0]), rows([1, 0.5]), rows([0, 0.5])] };
  const change = { from: [0], to: [1] };
  expect(im1(judged, change)[0]).toBeCloseTo(0.25 / 2, 6);
  expect(im2(judged, change)[0]).toBeCloseTo(1 / 2, 6);

  // With unit variances a divergence is half a squared distance. One of two targets is nearer, and one of four factuals further.
  const latents = (...means) => ({
    means: rows(...means.map((own) => [own])),
    logVariances: rows(...means.map(() => [0])),
  });
  const reference = { ...latents(0.5, 1, -1, 3, 1.5, 4), classes: [0, 0, 0, 0, 1, 1] };
  expect(cld(latents(2), latents(0), reference, change)[0]).toBeCloseTo(Math.log(Math.exp(1 / 2) + Math.exp(1 / 4)), 6);
});
