import { expect, test } from 'vitest';
import {
  countsOf,
  SelfRepresentation,
  solveRepresentation,
} from '../../../src/estimators/arms/dknnm/representation.js';
import { predict } from '../../../src/estimators/arms/dknnm/smoothing.js';
import { Matrix } from '../../../src/stats/matrix.js';
import { NeighbourIndex } from '../../../src/stats/neighbours.js';
import { Random } from '../../../src/stats/random.js';
import { indicesWhere, mean, sum, sumOver, tabulate, variance } from '../../../src/stats/vector.js';
import { fitWith, sampleOf, truthOf } from '../../support/studies.js';
import { modelOf, runOn } from '../../support/tables.js';

test.for([1, 2, 7])('in %i dimensions the index finds what a full scan does, ties included', (columns) => {
  const random = new Random(columns);
  const points = new Matrix(
    400,
    columns,
    tabulate(400 * columns, () => Math.round(3 * random.normal())),
  );
  const members = indicesWhere(400, (row) => row % 3 > 0);
  const index = new NeighbourIndex(points, members);
  for (let row = 0; row < 400; row += 9) {
    const distanceTo = (other) => sumOver(columns, (j) => (points.row(other)[j] - points.row(row)[j]) ** 2);
    const fifth = Float64Array.from(members, distanceTo).sort()[4];
    expect(index.nearest(points.row(row), 5, { tolerance: 1e-9 }).rows.toSorted((a, b) => a - b)).toEqual(
      [...members].filter((other) => distanceTo(other) <= fifth),
    );
  }
});

test('ties are averaged or drawn, and a caliper counts the rows that it leaves out', async () => {
  const csv = 'x,t,y\n1,1,10\n5,1,20\n30,1,90\n0,0,1\n2,0,3\n5,0,8\n9,0,50';
  const { results } = await runOn(
    csv,
    modelOf(['x'], {
      estimand: 'att',
      clauses: 'using matching, matching(caliper: 0.5), matching(ties: random), matching(k: 2)',
    }),
  );
  expect(results.map(({ value }) => 3 * value)).toEqual([
    expect.closeTo(8 + 12 + 40),
    expect.closeTo(30),
    expect.toBeOneOf([expect.closeTo(59), expect.closeTo(61)]),
    expect.closeTo(8 + 14.5 + 61),
  ]);
  expect(results[1].trimmed).toBe(1);
});

test.for(['ate', 'att'])("matching's error of the %s matches its spread", { tags: 'long' }, async (estimand) => {
  const fits = [];
  for (let seed = 0; seed < 300; seed++)
    fits.push(await fitWith('matching', sampleOf('binary', 500, seed), { estimand, options: { k: 2 } }));
  const values = fits.map(({ value }) => value);
  expect(Math.abs(mean(fits.map(({ se }) => se)) / Math.sqrt(variance(values)) - 1)).toBeLessThan(0.12);
  expect(Math.abs(mean(values) - truthOf('binary', estimand))).toBeLessThan(0.015);
});

test.for([
  [true, 1e-6, 1e-6],
  [true, 1e-3, 1e-3],
  [false, 1e-6, 1e-3],
])("each row's representation is the minimum of Eq. 8 (local: %s, α = %f, β = %f)", ([isLocal, alpha, beta]) => {
  const random = new Random(1);
  const x = new Matrix(
    200,
    6,
    tabulate(1200, (at) => (at % 6 ? random.normal() : 1)),
  );
  const representation = new SelfRepresentation(x, isLocal);
  for (let row = 0; row < 200; row += 7) {
    const problem = representation.problemOf(row);
    const { candidates, target, points, smoothed } = problem;
    expect([candidates.length, candidates.includes(row)]).toEqual([isLocal ? 24 : 199, false]);
    const { places, values } = solveRepresentation(problem, { alpha, beta });
    const z = tabulate(points.rows, (a) => values[places.indexOf(a)] ?? 0);
    const [rebuilt, rough] = [points, smoothed].map((own) => own.transposeTimes(z));
    const slopes = points.times(rebuilt.map((value, j) => value - target[j] + 2 * beta * rough[j]));
    // The conditions of Karush, Kuhn and Tucker, to a thousandth of the least penalty.
    slopes.forEach((slope, a) => expect(z[a] > 0 ? Math.abs(slope + alpha) : -slope - alpha).toBeLessThan(1e-9));
    expect(Math.min(...values)).toBeGreaterThan(0);
  }
});

test('with two covariates, dknnm represents a row by three others at most', async () => {
  const { neighbours } = await fitWith('dknnm', sampleOf('continuous', 600, 1));
  expect(neighbours.map(({ k }) => k)).toEqual([1, 2, 3]);
});

test.for(['default', 'paper'])("under the recipe %s, each row's effect uses its own K", async (recipe) => {
  const sample = sampleOf('continuous', 150, 1);
  const { treated, outcome, covariates } = sample;
  const penalties = { alpha: 1e-4, beta: 1e-4 };
  const { effects, model } = await fitWith('dknnm', sample, { wantsEffects: true, options: { recipe, ...penalties } });
  const representation = new SelfRepresentation(covariates.matrix, recipe === 'default');
  const scores = new Matrix(150, 2, model.scores);
  const imputed = (row, arm) => {
    const k = Math.max(countsOf(representation.problemOf(row), penalties, treated)[arm], 1);
    const distanceTo = (other) => Math.hypot(...scores.row(other).map((value, j) => value - scores.row(row)[j]));
    const nearest = [...indicesWhere(150, (other) => treated[other] === arm)].sort(
      (a, b) => distanceTo(a) - distanceTo(b),
    );
    return mean(nearest.slice(0, k).map((other) => outcome[other]));
  };
  const own = tabulate(150, (row) => (2 * treated[row] - 1) * (outcome[row] - imputed(row, 1 - treated[row])));
  expect([...(recipe === 'paper' ? effects : model.effects)]).toEqual(
    Array.from(own, (value) => expect.closeTo(value, 9)),
  );
});

test('a stored fit that has a count of neighbours for each arm still predicts', async () => {
  const sample = sampleOf('continuous', 60, 1);
  const { treated, outcome, covariates } = sample;
  const { scorers, metric, scores } = (await fitWith('dknnm', sample, { wantsEffects: true, options: { k: 1 } })).model;
  const counts = [60 - sum(treated), sum(treated)];
  const [control, exposed] = [0, 1].map((arm) => mean(outcome.filter((_, row) => treated[row] === arm)));
  const effects = predict({ scorers, metric, scores, treated, outcome, counts, shift: 1 }, covariates.matrix);
  expect(effects[0]).toBeCloseTo(1 + exposed - control, 9);
});

test('dknnm gives rows different numbers of neighbours, and counts them all', async () => {
  const { neighbours, metrics } = await fitWith('dknnm', sampleOf('continuous', 600, 1));
  expect(neighbours.length).toBeGreaterThan(1);
  expect(sum(neighbours.map(({ rows }) => rows))).toBe(600);
  expect(Object.keys(metrics)).toEqual(['alpha', 'beta', 'meanNeighbours']);
});

test.for(['matching', 'dknnm'])('%s refuses at once a search that would take hours', async (name) => {
  const [rows, columns] = [500_000, 41];
  const sample = {
    rows,
    covariates: { matrix: { rows, columns }, names: Array(columns - 1).fill('x') },
    treated: new Float64Array(rows).map((_, row) => row % 2),
    outcomeType: 'continuous',
  };
  await expect(fitWith(name, sample)).rejects.toMatchObject({
    code: 'limit',
    message: expect.stringContaining('500,000 rows in 40 columns'),
  });
});
