// What can go wrong in one subgroup without showing in all the rows.
import { expect, test } from 'vitest';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { codesOf, csvOf, findingsOn, isNear, modelOf, runOn } from '../../support/tables.js';

/** Half of the rows are in levels of 4, where the effect is 3, and half in levels of 50, where there is none. */
const unevenLevels = csvOf(2000, (random, row) => {
  const g = row < 1000 ? row >> 2 : 250 + Math.floor((row - 1000) / 50);
  const [t, k] = [row % 2, random.bernoulli(0.2)];
  return { g, k, t, y: Math.sin(g) + (row < 1000 ? 3 * t : 0) + random.normal() };
});

test('a subgroup keeps the rows of levels in which it has one arm', async () => {
  const text = modelOf(['g: category', 'k'], { clauses: 'by k using auto, regression, regression(arms: pooled)' });
  const [auto, regression, pooled] = (await runOn(unevenLevels, text)).results;
  for (const { subgroups, heterogeneity } of [auto, regression]) {
    expect(subgroups.map((group) => isNear(group, 1.5, 0.3))).toEqual([true, true]);
    expect(subgroups[0].rows + subgroups[1].rows).toBe(2000);
    expect(heterogeneity.p).toBeGreaterThan(0.05);
  }
  expect(pooled.subgroups[1].unreliable).toEqual([expect.stringMatching(/in levels of g that have one arm in it/)]);
});

test('a small group in which a covariate fixes the arm is warned of', async () => {
  const table = (isFixed) =>
    csvOf(2000, (random) => {
      const [x, s] = [random.normal(), random.bernoulli(0.08)];
      const t = s && isFixed ? Number(x > 0) : random.bernoulli(sigmoid(s * x));
      return { x, s, t, y: x + t + random.normal() };
    });
  const text = modelOf(['x', 's'], { clauses: 'by s using regression' });
  expect(await findingsOn(table(true), text)).toMatchObject([
    { code: 'positivity-overlap', message: expect.stringContaining('of the rows where s = 1') },
  ]);
  expect(await findingsOn(table(false), text)).toEqual([]);
});

test('a curve that confounds only one group is warned of there', async () => {
  const csv = csvOf(3000, (random) => {
    const [x, s] = [random.normal(), random.bernoulli(0.1)];
    const t = random.bernoulli(sigmoid(s * (x * x - 1)));
    return { x, s, t, y: t + x + s * 1.5 * x * x + random.normal() };
  });
  const { diagnostics } = await runOn(csv, modelOf(['x', 's'], { clauses: 'by s using regression' }));
  expect(codesOf(diagnostics)).toContain('model-assumption');
  expect(diagnostics.map(({ message }) => message).join()).toMatch(/Where s = 1: The outcome is not linear.*x\^2/);
  expect(diagnostics.map(({ message }) => message).join()).not.toMatch(/Where s = 0/);
});
