import * as tf from '@tensorflow/tfjs-core';
import Papa from 'papaparse';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { cld, im1, im2 } from '../../../src/estimators/generative/diffscm/metrics.js';
import { Sampler } from '../../../src/estimators/generative/diffscm/sampling.js';
import { predict, run } from '../../../src/index.js';
import { hostArray } from '../../../src/tensor/host-array.js';
import { withSession } from '../../../src/tensor/session.js';
import { barCsv, barModel } from '../../support/images.js';
import { csvOf, folderWith, runOn } from '../../support/tables.js';
import { quietContext } from '../../support/tensors.js';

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

test.for([false, true])(
  "abduction and guidance have their closed forms on normal pixels (paper's recipe: %s)",
  (isPublished) =>
    withSession(quietContext(), async (session) => {
      // Pixels are N(0, s²), and a class moves their mean by ±shift. The classifier is exact to first order in that.
      const [s, shift] = [0.3, 0.1];
      const terms = (angles) => {
        const [cos, sin] = [tf.cos(angles), tf.sin(angles)].map((own) => tf.reshape(own, [-1, 1, 1, 1]));
        return { cos, sin, spread: tf.add(tf.square(tf.mul(s, cos)), tf.square(sin)) };
      };
      const denoiser = (images, angles) => {
        const { cos, sin, spread } = terms(angles);
        return tf.mul(images, tf.div(tf.mul(1 - s * s, tf.mul(sin, cos)), spread));
      };
      const classifier = (images, angles) => {
        const { cos, spread } = terms(angles);
        return tf.mul(tf.reshape(tf.mul(images, tf.div(tf.mul(0.01 * shift, cos), spread)), [-1, 1]), [[-1, 1]]);
      };
      const design = { height: 1, width: 1, channels: 1, classes: 2, isPublished };
      const sampler = new Sampler(session, design, denoiser, classifier, isPublished ? 1000 : 30);
      const abduction = await sampler.abduct({ ...design, count: 1, pixels: Uint8Array.of(153) }, hostArray([0]));
      const { pixels } = await sampler.counterfactuals(abduction, { targets: [1], scale: 100 });
      expect([abduction.noise.values[0], abduction.returned[0]]).toEqual([
        expect.closeTo(0.2 / s, 1.5),
        expect.closeTo(0.2, 2),
      ]);
      expect(Math.abs(pixels[0] - 153 - 127.5 * shift)).toBeLessThan(1.5);
      return {};
    }),
);

test(
  'a faint effect is not overdone by the scale that is chosen, and is warned of at one that overdoes it',
  { tags: 'long' },
  async () => {
    const csv = csvOf(1500, (random) => {
      const way = random.bernoulli(0.5);
      const shade = 120 + 20 * way + 25 * random.normal();
      return {
        way,
        ...Object.fromEntries(
          Array.from({ length: 64 }, (_, i) => [`p${i}`, Math.round(Math.min(Math.max(shade, 0), 255))]),
        ),
      };
    });
    const using = ['', ', scale: 7'].map((own) => `diffscm(units: 8, steps: 600, passes: 10${own})`);
    const { results, diagnostics } = await runOn(
      csv,
      `data "data.csv" treatment way  outcome bar: image(8, 8) from "p*"  way -> bar
    estimate e: counterfactual of way on bar { using ${using} }`,
    );
    const [low, high] = results[0].distribution.map(({ mean }) => 255 * mean);
    expect(Math.abs(high - low - 20)).toBeLessThan(4);
    expect(diagnostics.map(({ message }) => message).filter((message) => message.includes('diffscm('))).toEqual([
      expect.stringMatching(/scale: 7.*Lower the scale/),
    ]);
  },
);

test("a bar is turned in the paper's recipe", { tags: 'long' }, async () => {
  const { result } = await predicted('recipe: paper, steps: 1000, batch: 16, rate: 0.003, scale: 3');
  expect([result.metrics.validity > 0.8, result.notes.join().includes('eagerly')]).toEqual([true, false]);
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
