import { expect, test } from 'vitest';
import { headlineOf } from '../../../src/presentation/answer-wording.js';
import { notesOf } from '../../../src/presentation/notes.js';
import { twoSidedP } from '../../../src/stats/normal.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { mean } from '../../../src/stats/vector.js';
import { csvOf, isNear, modelOf, repeated, runOn } from '../../support/tables.js';

test('groups whose slopes differ get models of their own, and so does their average', async () => {
  const csv = csvOf(6000, (random) => {
    const [x, g] = [random.normal(), random.bernoulli(0.5)];
    const t = random.bernoulli(sigmoid((0.1 + 0.9 * g) * x));
    return { x, g, t, y: t + (0.2 + 1.3 * g) * x + random.normal() };
  });
  const { results } = await runOn(csv, modelOf(['x', 'g'], { clauses: 'by g using aipw, tmle, regression, ipw' }));
  expect(results.flatMap((result) => [result, ...result.subgroups]).map((own) => isNear(own, 1, 0.08))).toEqual(
    Array(12).fill(true),
  );
  expect(headlineOf(results)).toContain('The data do not show that it differs between the groups of g');
});

const study =
  (rows, effectOf, spread = 0) =>
  (seed) => {
    let shock;
    return csvOf(
      rows,
      (random, row) => {
        if (row % 10 === 0) shock = spread * random.normal();
        const [x, z, g] = [random.normal(), random.normal(), random.integer(3)];
        const t = random.bernoulli(sigmoid(0.5 * x));
        return {
          site: Math.floor(row / 10),
          x,
          z,
          g: 'abc'[g],
          t,
          y: t * (effectOf(x, g) + shock) + x + random.normal(),
        };
      },
      seed,
    );
  };

test('the test of two groups is that of their difference', async () => {
  const text = modelOf(['x', 'g'], { clauses: 'where g != "c" by g using regression' });
  const [{ subgroups, heterogeneity }] = (await runOn(study(6000, (_, g) => 0.15 * g)(1), text)).results;
  const [value, se] = [subgroups[1].value - subgroups[0].value, Math.hypot(subgroups[0].se, subgroups[1].se)];
  expect(heterogeneity).toEqual({
    p: expect.closeTo(twoSidedP(value / se), 3),
    projection: [{ name: 'g = "b", less g = "a"', value: expect.closeTo(value, 12), se: expect.closeTo(se, 12) }],
  });
});

test.for(['aipw', 'regression', 'dknnm(k: 3)'])(
  '%s says whether the effects of rows vary, and projects them',
  async (using) => {
    const text = modelOf(['x', 'z'], { estimand: 'cate', clauses: `using ${using}` });
    const [constant, varying] = await Promise.all(
      [() => 1, (x) => 1 + 0.5 * x].map(async (own) => (await runOn(study(1000, own)(1), text)).results),
    );
    expect(notesOf(constant, []).main.join()).toContain('may all be error: a test shows no variation');
    expect(headlineOf(varying)).toContain('The effect differs between rows (p < 0.001).');
    expect(varying[0].heterogeneity.projection.map((own, j) => isNear(own, [0.5, 0][j], 0.1))).toEqual([true, true]);
  },
);

test('variation that no line shows is found by a learner', async () => {
  const text = modelOf(['x', 'z'], { estimand: 'cate', clauses: 'using aipw(learner: splines)' });
  expect((await runOn(study(1000, (x) => x * x)(1), text)).results[0].heterogeneity.p).toBeLessThan(0.001);
});

test.for([
  ['cate', 0, { estimand: 'cate', clauses: 'using aipw' }],
  ['by', 0, { clauses: 'by g using aipw' }],
  ['by, in clusters whose effects differ', 2, { clauses: 'by g using regression', options: '(cluster: site)' }],
])('under a constant effect, the test of %s keeps its level', { tags: 'long' }, async ([, spread, settings]) => {
  const [results] = await repeated(
    400,
    study(300, () => 1, spread),
    modelOf(['x', 'z', 'g'], settings),
  );
  // Over 400 repeats, a level of 5% has an error of 1.1 points.
  expect(Math.abs(mean(results.map(({ heterogeneity }) => Number(heterogeneity.p < 0.05))) - 0.045)).toBeLessThan(
    0.033,
  );
});

test('a group with too few events is unreliable, though the whole is not', async () => {
  const csv = csvOf(600, (random, row) => ({
    x: random.normal(),
    g: row < 100 ? 'a' : 'b',
    t: row % 2,
    y: random.bernoulli(row < 100 ? 0.03 : 0.4),
  }));
  const { results, diagnostics } = await runOn(csv, modelOf(['x', 'g'], { clauses: 'by g using ipw' }));
  expect([results[0], ...results[0].subgroups].map(({ unreliable }) => unreliable !== undefined)).toEqual([
    false,
    true,
    false,
  ]);
  expect(diagnostics).toMatchObject([
    { code: 'unreliable', message: expect.stringMatching(/^ipw: Where g = "a": .*too few events/) },
  ]);
});

test('a linear estimator finds an effect that bends, and says that its rows miss it', async () => {
  const text = modelOf(['x', 'z'], { estimand: 'cate', clauses: 'using regression' });
  const { results, diagnostics } = await runOn(study(3000, (x) => x * x)(1), text);
  expect(results[0].heterogeneity.p).toBeLessThan(0.001);
  expect(diagnostics.map(({ message }) => message).join()).toContain('varies along a curve');
});

test('effects that differ between many levels are found, and unequal noise is not taken for them', async () => {
  const inLevels = (spread) => (seed) =>
    csvOf(
      1800,
      (random, row) => {
        const [level, t] = [row % 120, random.bernoulli(0.3)];
        return { g: `c${level}`, t, y: t * spread * Math.sin(level) + (1 + t) * random.normal() };
      },
      seed,
    );
  const text = modelOf(['g'], { estimand: 'cate', clauses: 'using regression' });
  const { results, diagnostics } = await runOn(inLevels(3)(1), text);
  expect(results[0].heterogeneity.p).toBeLessThan(0.001);
  expect(diagnostics.map(({ message }) => message).join()).toContain('between the levels of g');
  const [constant] = await repeated(10, inLevels(0), text);
  expect(constant.filter(({ heterogeneity }) => heterogeneity.p < 0.05).length).toBeLessThan(3);
});
