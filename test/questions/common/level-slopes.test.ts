import { expect, test } from 'vitest';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { mean } from '../../../src/stats/vector.js';
import { covers, csvOf, findingsOn, isNear, modelOf, repeated, runOn } from '../../support/tables.js';

/** Units over 16 periods. Those whose outcome trends up are treated more as time goes on. */
const panel = ({ trend = 0, effect = 0, curve = 0, isDose = false, units = 90 }) =>
  csvOf(16 * units, (random, row) => {
    const [g, x] = [row >> 4, ((row % 16) - 7.5) / 4.6];
    const own = 1.4 * Math.sin(7 * g);
    const pull = 0.7 * own * x + 0.5 * curve * (x * x - 1);
    const t = isDose ? pull + random.normal() : random.bernoulli(sigmoid(pull));
    return { g, x, t, y: Math.cos(g) + trend * own * x + effect * own * t + curve * x * x + random.normal() };
  });
const text = modelOf(['g: category', 'x']);
const ofSlopes = async (csv) => (await findingsOn(csv, text)).filter(({ message }) => message.startsWith('The slope'));

test.for([false, true])("units' own trends are warned of (a dose: %s)", async (isDose) => {
  expect(await ofSlopes(panel({ trend: 1, isDose }))).toMatchObject([
    { code: 'model-assumption', message: expect.stringContaining('Add g * x to adjust') },
  ]);
});

test('its advice gives the true effect, and silences it', async () => {
  const advised = modelOf(['g: category', 'x'], { clauses: 'adjust g * x using regression(arms: pooled)' });
  const { results, diagnostics } = await runOn(panel({ trend: 1, units: 60 }), advised);
  expect(isNear(results[0], 0, 0.1)).toBe(true);
  expect(diagnostics.filter(({ message }) => message.startsWith('The slope'))).toEqual([]);
});

test.for([{}, { effect: 3 }, { curve: 2 }])('%j is not taken for them', async (design) => {
  expect(await ofSlopes(panel(design))).toEqual([]);
});

test('a jump at no dose that differs between levels is not taken for a slope', { tags: 'long' }, async () => {
  const table = (seed) =>
    csvOf(
      1600,
      (random, row) => {
        const [g, x] = [row >> 4, random.normal()];
        const own = 1.4 * Math.sin(7 * g);
        const t =
          random.bernoulli(sigmoid(own)) * -2 * Math.log(random.uniform() * random.uniform() * random.uniform());
        return { g, x, t, y: x + own + (t > 0 ? 2 + 1.5 * own : 0) + random.normal() };
      },
      seed,
    );
  const [all] = await repeated(
    30,
    table,
    modelOf(['g: category', 'x'], { clauses: 'compare 10 vs 2' }).replace('treatment t', 'dose t'),
  );
  expect(Math.abs(mean(all.map(({ value }) => value)))).toBeLessThan(0.1);
  expect(mean(all.map((result) => covers(result, 0)))).toBeGreaterThan(0.85);
});
