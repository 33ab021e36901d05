// The terms of a curve in the dose. They are computed in standard units, and can be reported in the user's.
import { Matrix } from '../../stats/matrix.js';
import { knotsOf, splineTerms } from '../../stats/splines.js';
import { mean, variance } from '../../stats/vector.js';

/** A polynomial, or with knots a natural cubic spline. It is part of the stored format. */
export interface Basis {
  centre: number;
  scale: number;
  degree: number;
  knots: number[];
  /** A dose above which the curve may jump. The jump is the last term. */
  floor?: number;
}

/** Knots are at quantiles of the distinct doses, so that a common dose, such as none, does not merge them. */
export function basisOf(doses: Float64Array, degree: number, knots = 0, floor?: number): Basis {
  const [centre, scale] = [mean(doses), Math.sqrt(variance(doses)) || 1];
  return {
    centre,
    scale,
    degree,
    ...(floor !== undefined && { floor }),
    knots:
      knots >= 3
        ? knotsOf(
            Float64Array.from(new Set(doses.filter((dose) => dose !== floor)), (dose) => (dose - centre) / scale),
            knots,
          )
        : [],
  };
}

export function termsAt({ centre, scale, degree, knots, floor }: Basis, dose: number): Float64Array {
  const u = (dose - centre) / scale;
  const terms = new Float64Array(degree + 1 + Math.max(knots.length - 2, 0) + Number(floor !== undefined));
  for (let power = 0; power <= degree; power++) terms[power] = u ** power;
  if (knots.length > 0) terms.set(splineTerms(u, knots), degree + 1);
  if (floor !== undefined) terms[terms.length - 1] = Number(dose > floor);
  return terms;
}

export function termsOf(basis: Basis, doses: Float64Array): Matrix {
  const matrix = new Matrix(doses.length, termsAt(basis, 0).length);
  doses.forEach((dose, row) => matrix.row(row).set(termsAt(basis, dose)));
  return matrix;
}

/** Each coefficient in the user's units, as weights on those in standard units. `$` stands for the dose's name. */
export function inUserUnits(basis: Basis): { name: string; weights: Float64Array }[] {
  const { centre, scale, degree, floor } = basis;
  const blank = termsAt(basis, 0).fill(0);
  const choose = (n: number, k: number): number => (k === 0 ? 1 : (choose(n - 1, k - 1) * n) / k);
  return Array.from(blank, (_, j) =>
    floor !== undefined && j === blank.length - 1
      ? { name: `$ > ${floor}`, weights: blank.with(j, 1) }
      : j > degree
        ? { name: `$ spline ${j - degree}`, weights: blank.with(j, 1 / scale) }
        : {
            name: ['intercept', '$'][j] ?? `$^${j}`,
            weights: blank.map((_zero, power) =>
              power >= j && power <= degree ? (choose(power, j) * (-centre) ** (power - j)) / scale ** power : 0,
            ),
          },
  );
}
