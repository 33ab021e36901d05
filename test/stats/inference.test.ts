import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { clustersOf } from '../../src/stats/errors.js';
import { FixedEffectsRegression } from '../../src/stats/fixed-effects.js';
import { Glm } from '../../src/stats/glm.js';
import { reported } from '../../src/stats/inference/contrasts.js';
import { Hat } from '../../src/stats/inference/hat.js';
import { inferred } from '../../src/stats/inference/linearisation.js';
import { pooled } from '../../src/stats/inference/pooling.js';
import { upperTailOfF, waldTest } from '../../src/stats/inference/wald.js';
import { Matrix } from '../../src/stats/matrix.js';
import { Random } from '../../src/stats/random.js';
import { mean, tabulate } from '../../src/stats/vector.js';
import { unevenClusters } from '../support/clusters.js';

const { g, f, x, w, t, u, y } = unevenClusters;
const ones = y.map(() => 1);

function coefficient(columns, weights, clusters) {
  const design = Matrix.ofColumns([ones, ...columns]);
  const model = new Glm(design, y, 'linear', { include: weights });
  const gradient = new Float64Array(design.columns).fill(1, 1, 2);
  const noise = {
    hat: new Hat([{ x: design, weights }]),
    loadings: model.loadingsOn(gradient),
    influence: model.influenceOn(gradient),
  };
  return inferred({ value: model.coefficients[1], noise }, clusters);
}

function absorbed(levels, clusters) {
  const model = new FixedEffectsRegression([u, x], y, clustersOf(levels));
  const loadings = model.loadingsOn(Float64Array.of(1, 0));
  const influence = loadings.map((loading, row) => loading * model.residuals[row]);
  return inferred({ value: model.coefficients[0], noise: { hat: model.hat, loadings, influence } }, clusters);
}

// From coef_test(vcov = "CR2") of R's clubSandwich, with a column for each level.
describe("CR2 and Bell and McCaffrey's degrees of freedom agree with R", () => {
  test.for([
    [
      'three treated clusters',
      () => coefficient([t, x], ones, clustersOf(g)),
      [1.774822992, 0.4179665216, 2.401079985],
    ],
    ['rows', () => coefficient([t, x], ones), [1.774822992, 0.2075879543, 44.55103961]],
    ['weights', () => coefficient([t, x], w, clustersOf(g)), [1.749382056, 0.4026391341, 2.528066378]],
    ['fixed effects of the clusters', () => absorbed(g, clustersOf(g)), [0.9952859808, 0.1147290928, 7.854711378]],
    ['fixed effects across the clusters', () => absorbed(f, clustersOf(g)), [1.055393978, 0.144500172, 7.695157529]],
    ['fixed effects and no clusters', () => absorbed(f), [1.055393978, 0.2424557847, 93.41223373]],
  ])('with %s', ([, fit, expected]) => {
    const { value, se, degreesOfFreedom } = fit();
    expect([value, se, degreesOfFreedom]).toEqual(expected.map((own) => expect.closeTo(own, 6)));
  });
});

test("pooling follows Rubin's rules", () => {
  // Within 4, between 1: the total is 4 + (4 / 3) × 1, a quarter of it from the missing values.
  expect(pooled([1, 2, 3], [2, 2, 2], Infinity)).toEqual({
    se: expect.closeTo(Math.sqrt(16 / 3)),
    degreesOfFreedom: expect.closeTo(32),
    missingInformation: expect.closeTo(0.25),
  });
});

test('an interval holds its value, has a width, and stays within the range', () => {
  const risk = fc
    .tuple(fc.integer({ min: 2, max: 5000 }), fc.constantFrom(0, 0.001, 0.02, 0.5, 0.99, 1))
    .map(([rows, share]) => [rows, Math.round(rows * share) / rows])
    .map(([rows, value]) => ({ value, effectiveRows: rows, se: Math.sqrt((value * (1 - value)) / (rows - 1)) }));
  const holds = ({ value, interval: [low, high] }) =>
    -1 <= low && low <= value && value <= high && high <= 1 && low < high;
  fc.assert(
    fc.property(risk, risk, (a, b) =>
      holds(reported({ value: b.value - a.value, se: Math.hypot(a.se, b.se), risks: [a, b] }, [-1, 1])),
    ),
    { seed: 1 },
  );
  expect(holds(reported({ value: 3, se: 0.1 }, [-1, 1]))).toBe(true);
  expect(reported({ value: 2, se: 0 })).toEqual({ value: 2, se: null, interval: null });
  expect(reported({ value: 0, se: 1 }).interval[1]).toBeCloseTo(1.959964, 6);
});

test("the Wald test is Hotelling's, and keeps its level with few rows", () => {
  // R's pf(3.2, 3, 17, lower.tail = FALSE).
  expect(upperTailOfF(3.2, 3, 17)).toBeCloseTo(0.04985801504, 8);
  const random = new Random(1, 'hotelling');
  const rejections = Array.from({ length: 2000 }, () => {
    const columns = [0, 1, 2].map(() => tabulate(8, () => random.normal()));
    const values = Float64Array.from(columns, mean);
    const centred = Matrix.ofColumns(columns.map((column, j) => column.map((value) => value - values[j])));
    const covariance = centred.gram(new Float64Array(8).fill(1 / 56)).mirrored();
    return Number(waldTest([{ values, covariance, degreesOfFreedom: [7, 7, 7] }]) < 0.05);
  });
  expect(Math.abs(mean(rejections) - 0.05)).toBeLessThan(0.015);
});
