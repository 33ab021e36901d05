import { Matrix } from './matrix.js';
import { quantileOf } from './quantiles.js';

/** Up to `count` distinct knots, at evenly spaced quantiles. None for a variable of two values. */
export function knotsOf(values: Float64Array, count: number): number[] {
  const sorted = values.toSorted();
  const edge = Math.min(0.05, 0.2 / count);
  const knots = [
    ...new Set(Array.from({ length: count }, (_, i) => quantileOf(sorted, edge + ((1 - 2 * edge) * i) / (count - 1)))),
  ];
  return knots.length < 3 || sorted.every((value) => value === sorted[0] || value === sorted[sorted.length - 1])
    ? []
    : knots;
}

/** The terms that a natural cubic spline adds to a straight line: two fewer than its knots (Harrell, 2015). */
export function splineTerms(x: number, knots: number[]): number[] {
  const [last, before] = [knots[knots.length - 1], knots[knots.length - 2]];
  const cube = (knot: number): number => Math.max(x - knot, 0) ** 3;
  return knots
    .slice(0, -2)
    .map(
      (knot) =>
        (cube(knot) - (cube(before) * (last - knot) - cube(last) * (before - knot)) / (last - before)) /
        (last - knots[0]) ** 2,
    );
}

/**
 * Widens a design, whose first column is ones, to about `most` columns: products of pairs if they all fit, and
 * splines with the rest of the room.
 */
export function flexibleBasis(design: Matrix, most: number, mostKnots = 12): Matrix {
  const columns = Array.from({ length: design.columns }, (_, j) => design.column(j));
  const own = columns.slice(1);
  const curved = own.filter((column) => knotsOf(column, 5).length > 0);
  if (design.columns + (own.length * (own.length - 1)) / 2 + 2 * curved.length <= most) {
    own.forEach((first, j) =>
      columns.push(...own.slice(0, j).map((second) => first.map((value, row) => value * second[row]))),
    );
  }
  const count = Math.min(2 + Math.floor((most - columns.length) / curved.length), mostKnots);
  for (const column of count >= 3 ? curved : []) {
    const knots = knotsOf(column, count);
    const terms = Array.from(column, (value) => splineTerms(value, knots));
    for (let k = 0; k < knots.length - 2; k++) columns.push(column.map((_, row) => terms[row][k]));
  }
  return Matrix.ofColumns(columns);
}
