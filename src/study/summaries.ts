import { rowsOfArm, type Sample } from '../data/sample.js';
import { balancingWeights, fitPropensity } from '../estimators/binary/propensity.js';
import type { Average } from '../model/model.js';
import type { CovariateBalance, OverlapHistogram, Result } from '../model/result.js';
import { dot, mean, pick, sum, variance } from '../stats/vector.js';

const bins = 40;

/** Overlap and balance under a logistic propensity on all of the sample, whichever estimators are used. */
export function summarise(sample: Sample, estimand: Average): Pick<Result, 'overlap' | 'balance'> {
  if (sample.covariates.names.length === 0) return {};
  const { fitted } = fitPropensity(sample);
  return { overlap: overlapOf(sample, fitted), balance: balanceOf(sample, balancingWeights(sample, fitted, estimand)) };
}

function overlapOf({ treated }: Sample, propensity: Float64Array): OverlapHistogram {
  const counts = [0, 1].map(() => Array<number>(bins).fill(0));
  propensity.forEach((e, row) => counts[treated[row]][Math.min(Math.floor(e * bins), bins - 1)]++);
  return { control: counts[0], treated: counts[1] };
}

/** Both differences are over the unweighted pooled standard deviation, so that only the means move. */
function balanceOf(sample: Sample, weights: Float64Array): CovariateBalance[] {
  const arms = ([0, 1] as const).map((arm) => rowsOfArm(sample, arm));
  const armWeights = arms.map((rows) => pick(weights, rows));
  return sample.covariates.names.map((name, index) => {
    const column = sample.covariates.matrix.column(index + 1);
    const [control, treated] = arms.map((rows) => pick(column, rows));
    const spread = Math.sqrt((variance(control) + variance(treated)) / 2 || variance(column));
    const weighted = [control, treated].map((values, arm) => dot(values, armWeights[arm]) / sum(armWeights[arm]));
    return { name, before: (mean(treated) - mean(control)) / spread, after: (weighted[1] - weighted[0]) / spread };
  });
}
