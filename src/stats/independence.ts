// A test of conditional independence that assumes no linear model: the generalised covariance measure (Shah and
// Peters, 2020), confirmed on differences between neighbouring rows.
import { Cholesky } from './cholesky.js';
import type { Matrix } from './matrix.js';
import { twoSidedP } from './normal.js';
import { flexibleBasis } from './splines.js';
import { dot, indicesWhere, mean, pick, sumOver, tabulate, variance } from './vector.js';

export interface Dependence {
  p: number;
  /** The strongest partial correlation that was found. */
  correlation: number;
}

/** Too few rows for each column of the conditions leave nothing to test with. */
export const rowsPerCondition = 8;

/** Each side is one or more standardised columns. `given` starts with a column of ones. */
export function testIndependence(first: Float64Array[], second: Float64Array[], given: Matrix): Dependence {
  const basis = flexibleBasis(given, Math.min(given.rows / rowsPerCondition, 60 + given.columns));
  const normal = new Cholesky(basis.gram(new Float64Array(basis.rows).fill(1)));
  const residualsOf = (columns: Float64Array[]): Float64Array[] =>
    columns
      .map((column) =>
        basis.times(normal.solve(basis.transposeTimes(column))).map((fitted, row) => column[row] - fitted),
      )
      // What the conditions fix exactly leaves only rounding.
      .filter((residuals) => variance(residuals) > 1e-8);
  const squares = (columns: Float64Array[]): Float64Array[] =>
    residualsOf(
      columns.filter((column) => new Set(column).size > 2).map((column) => column.map((value) => value * value)),
    );
  const [left, right] = [residualsOf(first), residualsOf(second)];
  const crossed = (as: Float64Array[], bs: Float64Array[]): Float64Array[][] =>
    as.flatMap((a) => bs.map((b) => [a, b]));
  // One side of each pair stays linear, so that one of its two regressions is easy to get right.
  const pairs = [...crossed(left, right), ...crossed(squares(first), right), ...crossed(left, squares(second))];
  const degreesOfFreedom = Math.sqrt(1 - normal.rank / basis.rows);
  const tests = pairs.map(([a, b]) => ({ a, b, ...covarianceOf(a, b) })).sort((x, y) => Math.abs(y.z) - Math.abs(x.z));
  const best = tests.at(0);
  if (!best) return { p: 1, correlation: 0 };
  const p = Math.min(1, pairs.length * twoSidedP(degreesOfFreedom * best.z));
  if (given.columns === 1 || p > 0.05) return { p, correlation: best.correlation };

  // A jump or an interaction that the basis misses is much the same in neighbours, and cancels.
  const order = inSpatialOrder(given);
  const differences = (values: Float64Array): Float64Array =>
    tabulate(order.length >> 1, (i) => values[order[2 * i]] - values[order[2 * i + 1]]);
  const local = covarianceOf(differences(best.a), differences(best.b));
  const isConfirmed = local.covariance / best.covariance > 2 * 0.6 && Math.abs(local.z) > 2.3;
  return { p: isConfirmed ? p : 1, correlation: best.correlation };
}

function covarianceOf(a: Float64Array, b: Float64Array): { z: number; covariance: number; correlation: number } {
  const products = a.map((value, i) => value * b[i]);
  const independent = (dot(a, a) * dot(b, b)) / a.length ** 2;
  // The products' own variance is far too small for two rare events that happen never to meet.
  const spread = Math.sqrt(Math.max(variance(products), independent) / a.length);
  const covariance = mean(products);
  return { z: covariance / spread || 0, covariance, correlation: covariance / Math.sqrt(independent) };
}

/** The leaves of a k-d tree, in which rows 2i and 2i + 1 are close. */
function inSpatialOrder(design: Matrix): Int32Array {
  const columns = Array.from({ length: design.columns - 1 }, (_, j) => design.column(j + 1));
  const order = indicesWhere(design.rows);
  for (const parts = [order]; parts.length > 0;) {
    const rows = parts.pop() ?? order;
    if (rows.length <= 2) continue;
    const spreads = columns.map((column) => variance(pick(column, rows)));
    const widest = columns[spreads.indexOf(Math.max(...spreads))];
    rows.sort((a, b) => widest[a] - widest[b] || a - b);
    const middle = widest[rows[rows.length >> 1]];
    // Equal values stay on one side, so that a category is cut between its levels.
    const cuts = [
      sumOver(rows.length, (i) => Number(widest[rows[i]] < middle)),
      sumOver(rows.length, (i) => Number(widest[rows[i]] <= middle)),
    ];
    const cut =
      2 * Math.floor((cuts.find((count) => count >= 2 && count < rows.length) ?? Math.max(rows.length / 2, 2)) / 2);
    parts.push(rows.subarray(0, cut), rows.subarray(cut));
  }
  return order;
}
