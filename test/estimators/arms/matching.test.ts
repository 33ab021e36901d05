import { expect, test } from 'vitest';
import { SelfRepresentation, solveRepresentation } from '../../../src/estimators/arms/dknnm/representation.js';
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

test("a row's representation meets the optimality conditions of its problem", () => {
  const problem = new SelfRepresentation(sampleOf('continuous', 200, 1).covariates.matrix).problemOf(3);
  const [alpha, beta] = [0.01, 0.05];
  const z = solveRepresentation(problem, { alpha, beta }, 200_000);
  expect(sum(z)).toBeGreaterThan(0.5);
  z.forEach((value, a) => {
    const slope =
      alpha -
      problem.products[a] +
      sumOver(z.length, (b) => (problem.gram[a * z.length + b] + 2 * beta * problem.locality[a * z.length + b]) * z[b]);
    expect(value > 0 ? Math.abs(slope) : -slope).toBeLessThan(1e-5);
  });
});

test('dknnm gives rows different numbers of neighbours, and counts them all', async () => {
  const { neighbours, metrics } = await fitWith('dknnm', sampleOf('continuous', 600, 1));
  expect(neighbours.length).toBeGreaterThan(3);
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
