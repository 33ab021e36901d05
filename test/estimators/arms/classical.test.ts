import { expect, test } from 'vitest';
import { averages } from '../../../src/model/model.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { mean, variance } from '../../../src/stats/vector.js';
import { drawRow, fitWith, sampleOf, truthOf } from '../../support/studies.js';
import { csvOf, modelOf, runOn } from '../../support/tables.js';

const repeats = 400;
const cases = ['regression', 'ipw', 'aipw'].flatMap((name) =>
  ['continuous', 'binary'].flatMap((type) => averages.map((estimand) => ({ name, type, estimand }))),
);

// Over 400 repeats, a coverage has a standard error of 1.1 points and a standard deviation one of 3.5%.
test.for(cases)(
  '$name: the error of the $estimand of a $type outcome matches its spread',
  { tags: 'long' },
  async ({ name, type, estimand }) => {
    const truth = truthOf(type, estimand);
    const fits = [];
    for (let seed = 0; seed < repeats; seed++)
      fits.push(await fitWith(name, sampleOf(type, 600, seed), { estimand, seed }));
    // An error with under 3 degrees of freedom is warned of, and one such would swamp the mean square.
    const sound = fits.filter(({ degreesOfFreedom = Infinity }) => degreesOfFreedom >= 3);
    expect(sound.length).toBeGreaterThanOrEqual(0.995 * repeats);
    const spread = Math.sqrt(variance(sound.map(({ value }) => value)));
    expect(Math.abs(Math.sqrt(mean(sound.map(({ se }) => se ** 2))) / spread - 1)).toBeLessThan(0.12);
    expect(
      Math.abs(mean(fits.map(({ value, se }) => Number(Math.abs(value - truth) < 1.96 * se))) - 0.95),
    ).toBeLessThan(0.04);
  },
);

test.for([
  ['ate', (4 * 3 + 6 * 5) / 10],
  ['att', (2 * 3 + 4 * 5) / 6],
  ['atc', (2 * 3 + 2 * 5) / 4],
  ['ato', (1 * 3 + (4 / 3) * 5) / (1 + 4 / 3)],
])('with one category, each method gives the stratified %s', async ([estimand, value]) => {
  const csv = 'g,t,y\na,0,1\na,0,3\na,1,4\na,1,6\nb,0,0\nb,0,2\nb,1,3\nb,1,5\nb,1,7\nb,1,9';
  const { results } = await runOn(csv, modelOf(['g'], { estimand, clauses: 'using regression, ipw, aipw(folds: 1)' }));
  expect(results.map((result) => result.value)).toEqual(Array(3).fill(expect.closeTo(value, 8)));
});

test('naive is the difference of means with unpooled variance', async () => {
  const { results } = await runOn('t,y\n0,1\n0,3\n1,4\n1,6\n1,11', modelOf([], { clauses: 'using naive, auto' }));
  for (const result of results)
    expect(result).toMatchObject({ value: 5, se: expect.closeTo(Math.sqrt(2 / 2 + 13 / 3), 12) });
  expect(results[1].chosen).toBe('naive');
});

test('aipw is right when the outcome model is wrong, though regression is not', async () => {
  const csv = csvOf(20_000, (random) => {
    const x = random.normal();
    const t = random.bernoulli(sigmoid(x - 1));
    return { x, t, y: t + 2 * x * x + random.normal() };
  });
  const [regression, aipw] = (await runOn(csv, modelOf(['x'], { estimand: 'att', clauses: 'using regression, aipw' })))
    .results;
  expect(Math.abs(regression.value - 1)).toBeGreaterThan(10 * regression.se);
  expect(Math.abs(aipw.value - 1)).toBeLessThan(3 * aipw.se);
});

test('a level with one treated row does not throw the cross-fitted estimate', async () => {
  const csv = csvOf(1000, (random, row) => ({
    ...drawRow('continuous', random),
    g: row < 8 ? 'rare' : 'usual',
    ...(row < 8 && { t: Number(row === 0) }),
  }));
  const [result] = (await runOn(csv, modelOf(['x', 'g']))).results;
  expect(result.chosen).toBe('aipw');
  expect(result.se).toBeLessThan(0.2);
  expect(Math.abs(result.value - 1)).toBeLessThan(3 * result.se);
});

test('trimming counts its rows and says that the question has changed', async () => {
  const csv = csvOf(1000, (random) => drawRow('continuous', random));
  const [result] = (await runOn(csv, modelOf(['x'], { clauses: 'using ipw(trim: 0.2)' }))).results;
  expect(result.trimmed).toBeGreaterThan(50);
  expect(result.rows + result.trimmed).toBe(1000);
  expect(result.notes.join()).toContain('rows that remain');
});

test('years and their powers give the same answer as small numbers', async () => {
  const values = [];
  for (const origin of [0, 2000]) {
    const csv = csvOf(500, (random) => drawRow('continuous', random)).replace(/^-?[\d.e-]+(?=,)/gm, (x) =>
      String(origin + Number(x)),
    );
    values.push(
      (await runOn(csv, modelOf(['x'], { clauses: 'adjust x, x^2, x^3, x^4 using regression, ipw' }))).results.map(
        ({ value }) => value,
      ),
    );
  }
  expect(values[1]).toEqual(values[0].map((value) => expect.closeTo(value, 7)));
});

test('a product brings in its variables', async () => {
  const csv = csvOf(300, (random) => drawRow('continuous', random));
  const valueWith = async (terms) =>
    (await runOn(csv, modelOf(['x', 'z'], { clauses: `adjust ${terms} using regression` }))).results[0].value;
  expect(await valueWith('x * z')).toBeCloseTo(await valueWith('z, x, z * x'), 10);
});

test('too few rows for a model is an error of that estimator alone', async () => {
  const csv = 'x,t,y\n1,0,1\n2,1,3\n3,0,2\n4,1,5\n5,0,4\n3,0,1';
  const { results, diagnostics } = await runOn(csv, modelOf(['x'], { clauses: 'using regression, aipw, ipw' }));
  expect(results.map(({ estimator }) => estimator)).toEqual(['ipw']);
  expect(diagnostics.map(({ message }) => message)).toEqual([
    expect.stringContaining('2 treated rows cannot fit'),
    expect.stringContaining('cannot fill 5 folds'),
    expect.stringMatching(/^ipw: So few rows carry the estimate/),
  ]);
});
