import { Cholesky } from '../../../stats/cholesky.js';
import type { Matrix } from '../../../stats/matrix.js';
import { dot, sumOver } from '../../../stats/vector.js';

const mostSteps = 200;
const tolerance = 1e-9;

/**
 * The weights nearest to `base` in entropy under which the columns of `x` have these totals. They are base · exp(xλ), and
 * Newton's method finds λ on the dual. `gaps` are what is left of the totals, which is nothing if such weights exist.
 */
export function tilted(
  x: Matrix,
  base: Float64Array,
  totals: Float64Array,
): { weights: Float64Array; gaps: Float64Array } {
  const at = (lambda: Float64Array): { lambda: Float64Array; weights: Float64Array; dual: number } => {
    const weights = x.times(lambda).map((index, row) => base[row] && base[row] * Math.exp(index));
    return { lambda, weights, dual: sumOver(weights.length, (row) => weights[row]) - dot(lambda, totals) };
  };
  let now = at(new Float64Array(x.columns));
  for (let steps = 0; ; steps++) {
    const { lambda, weights, dual } = now;
    const gaps = x.transposeTimes(weights).map((own, j) => totals[j] - own);
    if (steps === mostSteps || gaps.every((gap) => Math.abs(gap) < tolerance)) return { weights, gaps };
    const step = new Cholesky(x.gram(weights)).solve(gaps);
    for (let length = 1; length > 1e-6 && now.lambda === lambda; length /= 2) {
      const trial = at(lambda.map((own, j) => own + length * step[j]));
      if (trial.dual <= dual + 1e-13) now = trial;
    }
    if (now.lambda === lambda || dot(step, gaps) < 1e-24) return { weights, gaps };
  }
}
