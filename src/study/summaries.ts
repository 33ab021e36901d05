import type { Sample } from '../data/sample.js';
import { balancingWeights, fitPropensity } from '../estimators/binary/propensity.js';
import type { Average } from '../model/model.js';
import type { CovariateBalance, OverlapHistogram, Result } from '../model/result.js';
import { mean } from '../stats/vector.js';

const bins = 40;

/** Overlap and balance under a logistic propensity on all of the sample, whichever estimators are used. */
export function summarise(sample: Sample, estimand: Average): Pick<Result, 'overlap' | 'balance'> {
  if (sample.covariates.names.length === 0) return {};
  const { fitted } = fitPropensity(sample);
  return {
    overlap: overlapOf(sample, fitted),
    balance: balanceOf(sample, balancingWeights(sample, { propensity: fitted }, estimand)),
  };
}

function overlapOf({ treated }: Sample, propensity: Float64Array): OverlapHistogram {
  const counts = [0, 1].map(() => Array<number>(bins).fill(0));
  propensity.forEach((e, row) => counts[treated[row]][Math.min(Math.floor(e * bins), bins - 1)]++);
  return { control: counts[0], treated: counts[1] };
}

/** Both differences are over the unweighted pooled standard deviation, so that only the means move. */
function balanceOf({ covariates: { matrix, names }, treated }: Sample, weights: Float64Array): CovariateBalance[] {
  const { rows, columns, values } = matrix;
  const [control, exposed] = [0, 1].map(() => ({
    rows: 0,
    weight: 0,
    sums: new Float64Array(columns),
    squares: new Float64Array(columns),
    weighted: new Float64Array(columns),
  }));
  for (let row = 0; row < rows; row++) {
    const arm = treated[row] ? exposed : control;
    const { sums, squares, weighted } = arm;
    const weight = weights[row];
    arm.rows++;
    arm.weight += weight;
    for (let j = 1; j < columns; j++) {
      const value = values[row * columns + j];
      sums[j] += value;
      squares[j] += value * value;
      weighted[j] += weight * value;
    }
  }
  return names.map((name, index) => {
    const j = index + 1;
    const within = [control, exposed].map((arm) => (arm.squares[j] - arm.sums[j] ** 2 / arm.rows) / (arm.rows - 1));
    const overall = (control.squares[j] + exposed.squares[j]) / (rows - 1);
    const spread = Math.sqrt(mean(within) > 1e-12 * overall ? mean(within) : overall);
    return {
      name,
      before: (exposed.sums[j] / exposed.rows - control.sums[j] / control.rows) / spread,
      after: (exposed.weighted[j] / exposed.weight - control.weighted[j] / control.weight) / spread,
    };
  });
}
