// Tilts weights until the curve's terms are uncorrelated with the covariates: raking (Deville and Särndal, 1992).
import { slopeColumnsOf } from '../../../data/design.js';
import { Cholesky } from '../../../stats/cholesky.js';
import { Glm } from '../../../stats/glm.js';
import { Matrix } from '../../../stats/matrix.js';
import { dot, sum } from '../../../stats/vector.js';

const rowsPerConstraint = 6;
const mostConstraints = 200;

export interface Calibrated {
  weights: Float64Array;
  /** Ones, the centred terms and covariates, and their products. All but the first have a weighted mean of zero. */
  constraints: Matrix;
  /** The influence values of a statistic, from those that it would have if the weights were known. */
  influence: (direct: Float64Array) => Float64Array;
}

/** Each row is taken `counts` times, which `start` allows for. Undefined where the rows are too few, or no weights can do it. */
export function calibrated(
  start: Float64Array,
  terms: Matrix,
  x: Matrix,
  counts: Float64Array,
): Calibrated | undefined {
  const rows = sum(counts);
  if (x.columns === 1 || terms.columns * x.columns > Math.min(rows / rowsPerConstraint, mostConstraints))
    return undefined;
  const [ofDose, ofCovariates] = [terms, x].map((matrix) =>
    slopeColumnsOf(matrix).map((column) =>
      ((centre) => column.map((value) => value - centre))(dot(counts, column) / rows),
    ),
  );
  const products = ofDose.flatMap((term) =>
    ofCovariates.map((column) => column.map((value, row) => value * term[row])),
  );
  const constraints = Matrix.ofColumns([x.column(0), ...ofDose, ...ofCovariates, ...products]);
  const weights = raked(start, constraints, rows);
  if (!weights) return undefined;
  const margins = 1 + ofDose.length + ofCovariates.length;
  return {
    weights,
    constraints,
    influence(direct) {
      const unweighted = direct.map((own, row) => weights[row] && own / weights[row]);
      const { fitted, coefficients } = new Glm(constraints, unweighted, 'linear', { include: weights });
      // The margins' targets are the sample's own means, and so vary with it.
      const ofTargets = constraints.times(coefficients.map((value, j) => (j > 0 && j < margins ? value : 0)));
      return direct.map((own, row) => own - weights[row] * fitted[row] + ofTargets[row]);
    },
  };
}

/** Newton's method on the dual, with each step halved until it helps. */
function raked(start: Float64Array, constraints: Matrix, total: number): Float64Array | undefined {
  const scale = total / sum(start);
  let weights = start.map((weight) => weight * scale);
  for (let iteration = 0; iteration < 40; iteration++) {
    const gaps = constraints.transposeTimes(weights).map((own, j) => (j === 0 ? total - own : -own));
    if (gaps.every((gap) => Math.abs(gap) < 1e-7 * total)) return weights;
    const step = new Cholesky(constraints.gram(weights)).solve(gaps);
    const [moves, from] = [constraints.times(step), weights];
    for (let length = 1; weights === from; length /= 2) {
      if (length < 1e-6) return undefined;
      const trial = from.map((weight, row) => weight && weight * Math.exp(length * moves[row]));
      if (sum(trial) - length * total * step[0] <= sum(from) + 1e-12 * total) weights = trial;
    }
  }
  return undefined;
}
