import { expect, test } from 'vitest';
import { isError } from '../../../src/model/finding.js';
import { Random } from '../../../src/stats/random.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { csvOf, findingsOn, fixed, modelOf, runOn } from '../../support/tables.js';

const suspects = async (csv, text) => (await findingsOn(csv, text)).filter(({ code }) => code === 'suspect-column');

/** The effect is 1. Each region has a level of its own, which moves the treatment by `onT` and the outcome by `onY`. */
function regions({ first = 1, count = 12, onT = 1, onY = 2, isDose = false, rows = 800, seed = 1 } = {}) {
  const own = new Random(seed, 'regions');
  const levels = Array.from({ length: count }, () => own.normal());
  return csvOf(
    rows,
    (random) => {
      const [code, z] = [random.integer(count), random.normal()];
      const score = onT * levels[code] + 0.3 * z;
      const t = isDose ? score + random.normal() : random.bernoulli(sigmoid(score));
      return { x: first + code, z, t, y: t + onY * levels[code] + z + random.normal() };
    },
    seed,
  );
}
const modelWith = (using, options = '') => modelOf(['x', 'z'], { clauses: `using ${using}`, options });

test.for([
  ['two arms', {}, modelWith('regression')],
  ['a dose', { isDose: true }, modelWith('gps_stratified')],
  ['codes from 101', { first: 101, count: 40, onT: 0.7, rows: 1600 }, modelWith('regression')],
  ['the cluster', { count: 8 }, modelWith('regression', ' (cluster: x)')],
])('with %s, codes that confound are warned of, and the fix gives the right answer', async ([, design, text]) => {
  const csv = regions(design);
  const [warning, ...others] = await suspects(csv, text);
  expect(others).toEqual([]);
  expect(warning.message).toContain('x: category');
  const [{ value, se }] = (await runOn(csv, fixed(text, warning.fixes[0]))).results;
  expect(Math.abs(value - 1)).toBeLessThan(3 * se);
});

test('a variable declared as real, and codes that do not move the answer, get no warning', async () => {
  const text = modelWith('regression');
  expect(await suspects(regions(), text.replace('variable x', 'variable x: real'))).toEqual([]);
  expect(await suspects(regions(), text.replace('variable x', 'variable x: count'))).toHaveLength(1);
  for (const design of [{ onY: 0 }, ...[1, 2, 3, 4, 5, 6].map((seed) => ({ onT: 0, seed }))])
    expect(await suspects(regions(design), text)).toEqual([]);
});

test('a curve in a whole number is warned of only where the model would miss it', async () => {
  const csv = csvOf(1000, (random) => {
    const x = 20 + random.integer(41);
    const bend = ((x - 40) / 12) ** 2;
    const t = random.bernoulli(sigmoid(bend - 1));
    return { x, z: random.normal(), t, y: t + bend + random.normal() };
  });
  const found = await Promise.all(
    ['regression', 'regression adjust x^2, z', 'auto'].map((using) => suspects(csv, modelWith(using))),
  );
  expect(found.map(({ length }) => length)).toEqual([1, 0, 0]);
});

test('codes that an adjusted category already tells apart get no warning', async () => {
  const csv = csvOf(3000, (random) => {
    const village = random.integer(120);
    const level = Math.sin(5 * (village % 6));
    const t = random.bernoulli(sigmoid(level));
    return { x: village % 6, village: `v${village}`, t, y: t + 2 * level + random.normal() };
  });
  const messages = (await suspects(csv, modelOf(['x', 'village']))).map(({ message }) => message);
  expect(messages.join()).not.toContain('may be codes');
});

test('at most 2% of studies whose codes do not confound get a warning', { tags: 'long' }, async () => {
  let alarms = 0;
  for (let seed = 0; seed < 300; seed++) {
    const design = { seed, rows: [80, 400, 2000][seed % 3], count: [4, 12, 19, 40][seed % 4], isDose: seed % 5 === 0 };
    alarms += (await suspects(regions({ ...design, [seed % 2 ? 'onT' : 'onY']: 0 }), modelOf(['x', 'z']))).length;
  }
  expect(alarms).toBeLessThanOrEqual(6);
});

test.for([
  ['ate', 'using gps_stratified'],
  ['att', 'using ipw'],
])('a count that is told to name two arms for its %s is offered as a dose', async ([estimand, clauses]) => {
  const csv = csvOf(400, (random) => {
    const x = random.normal();
    const t = [0, 0, 0, 0].reduce((count) => count + random.bernoulli(sigmoid(0.4 * x)), 0);
    return { x, t, y: 0.5 * t + x + random.normal() };
  });
  const text = modelOf(['x'], { estimand, clauses });
  const [{ message, fixes }] = await findingsOn(csv, text);
  expect(message).toMatch(/compare 1 vs 0.*dose t$/);
  const [{ value, se }] = (await runOn(csv, fixed(text, fixes[0]).replace(/{\s*}/, '{ using gps_stratified }')))
    .results;
  expect(Math.abs(value - 0.5)).toBeLessThan(3 * se);
  expect((await findingsOn(csv, fixed(text, fixes[0]))).filter(isError)).toEqual([]);
  const [category] = await findingsOn(csv, text.replace('treatment t', 'treatment t: category'));
  expect(category.message).not.toContain('dose');
});
