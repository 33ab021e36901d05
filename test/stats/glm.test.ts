import { expect, test } from 'vitest';
import { stratifiedFolds } from '../../src/stats/folds.js';
import { Glm } from '../../src/stats/glm.js';
import { Matrix } from '../../src/stats/matrix.js';
import { Random } from '../../src/stats/random.js';
import { mean, tabulate, variance } from '../../src/stats/vector.js';

const matrixOf = (rows) => new Matrix(rows.length, rows[0].length, Float64Array.from(rows.flat()));

test('a line through four points has the textbook slope and leverages, and a repeated column is set aside', () => {
  const model = new Glm(matrixOf([0, 1, 2, 3].map((x) => [1, x, 2 * x])), Float64Array.of(1, 3, 2, 6), 'linear');
  expect([...model.coefficients]).toEqual([0.9, 1.4, 0].map((value) => expect.closeTo(value, 12)));
  expect([...model.leverages()]).toEqual([0.7, 0.3, 0.3, 0.7].map((value) => expect.closeTo(value, 12)));
  expect(model.rank).toBe(2);
});

test('a logistic regression on one indicator gives the log odds ratio', () => {
  const cells = [
    [0, 0, 30],
    [0, 1, 10],
    [1, 0, 5],
    [1, 1, 20],
  ].flatMap(([x, y, count]) => Array(count).fill([x, y]));
  const model = new Glm(
    matrixOf(cells.map(([x]) => [1, x])),
    Float64Array.from(cells, ([, y]) => y),
    'logistic',
  );
  expect([...model.coefficients]).toEqual([Math.log(1 / 3), Math.log(12)].map((value) => expect.closeTo(value, 9)));
});

test('separated classes give probabilities near 0 and 1, and never at them', () => {
  const { fitted } = new Glm(matrixOf([-2, -1, 1, 2].map((x) => [1, x])), Float64Array.of(0, 0, 1, 1), 'logistic');
  expect([...fitted]).toEqual([0, 0, 1, 1].map((value) => expect.closeTo(value, 6)));
  expect(fitted.every((p) => p > 0 && p < 1)).toBe(true);
});

test('normal draws have the right moments, and named streams are unrelated', () => {
  const [a, b] = ['a', 'b']
    .map((name) => new Random(1, name))
    .map((random) => tabulate(100_000, () => random.normal()));
  expect(Math.abs(mean(a))).toBeLessThan(0.01);
  expect(Math.abs(variance(a) - 1)).toBeLessThan(0.015);
  expect(Math.abs(mean(a.map((value, i) => value * b[i])))).toBeLessThan(0.01);
});

test('folds share out a rare stratum evenly', () => {
  const strata = tabulate(103, (row) => Number(row < 10));
  expect([...stratifiedFolds(strata, 5, new Random(3)).slice(0, 10)].sort()).toEqual([0, 0, 1, 1, 2, 2, 3, 3, 4, 4]);
});
