// Omitted-variable bias with no model's form assumed (Chernozhukov, Cinelli, Newey, Sharma and Syrgkanis, 2022).
// The bias is at most σ ν times the bias factor of the two shares that a confounder explains.
import type { Sample } from '../../../data/sample.js';
import { foldsOf, unitsOfArm } from '../../../estimators/arms/folds.js';
import type { Average } from '../../../model/model.js';
import { standardError, totalsByCluster } from '../../../stats/errors.js';
import { within, type Range } from '../../../stats/inference/contrasts.js';
import { Matrix } from '../../../stats/matrix.js';
import { dot, indicesWhere } from '../../../stats/vector.js';
import type { RunContext } from '../../../tasks/context.js';
import { biasFactor, type NonparametricBounds } from '../../common/check-result.js';
import { benchmarksOf, shareWithFactor, type Strength } from '../../common/sensitivity/benchmarks.js';
import type { Group } from '../../common/sensitivity/groups.js';
import { MomentFitter } from './moments.js';

/** Many rows train a model well enough in fewer folds, which take far less time. */
const foldCountOf = ({ rows }: Sample): number => (rows >= 8000 ? 2 : rows >= 3000 ? 3 : 5);

/** What the data say, whichever estimator is checked. */
export interface Nuisances {
  residualVariance: number;
  representerMoment: number;
  /** The standard error of σ ν, and its correlation with the effect's estimate. */
  scaleError: number;
  correlation: number;
  /** The doubly robust estimate from the models that gave these. */
  reference: { value: number; se: number };
  strengths: Strength[];
}

export function canCrossFit(sample: Sample): boolean {
  return ([0, 1] as const).every((arm) => unitsOfArm(sample, arm) >= foldCountOf(sample));
}

/** Each group is left out in turn, and what it adds to the two moments is its strength, as in their Appendix D. */
export async function learnBoundNuisances(
  sample: Sample,
  estimand: Average,
  groups: Group[],
  context: RunContext,
): Promise<Nuisances> {
  const { clusters, covariates } = sample;
  const [{ matrix }, folds] = [covariates, foldCountOf(sample)];
  const fitter = new MomentFitter(sample, estimand, foldsOf(sample, folds, context, 9 * folds * (groups.length + 1)));
  const { residualVariance, representerMoment, effect } = await fitter.on(matrix);
  const [variance, moment] = [residualVariance.value, representerMoment.value];
  const strengths: Strength[] = [];
  for (const { name, together, columns } of groups) {
    const kept = indicesWhere(matrix.columns, (j) => !columns.includes(j));
    const short = await fitter.on(Matrix.ofColumns(Array.from(kept, (j) => matrix.column(j))));
    const ofOutcome = Math.max(short.residualVariance.value / variance - 1, 0);
    const ofTreatment = Math.max(moment / short.representerMoment.value - 1, 0);
    strengths.push({ name, together, ofTreatment, ofOutcomeAt: (times) => times * ofOutcome });
  }
  const ofScale = residualVariance.influence.map(
    (own, row) => (moment * own + variance * representerMoment.influence[row]) / (2 * Math.sqrt(variance * moment)),
  );
  const [scaleError, se] = [ofScale, effect.influence].map((own) => standardError(own, clusters));
  const covariance = dot(totalsByCluster(ofScale, clusters), totalsByCluster(effect.influence, clusters));
  return {
    residualVariance: variance,
    representerMoment: moment,
    scaleError,
    correlation: covariance / scaleError / se || 0,
    reference: { value: effect.value, se },
    strengths,
  };
}

/** About an estimator's own answer. With no confounder, the confidence bounds are its own interval. */
export function nonparametricBounds(
  { residualVariance, representerMoment, scaleError, correlation, strengths }: Nuisances,
  { value, se, interval }: { value: number; se: number; interval: [number, number] },
  range: Range,
): NonparametricBounds {
  const scale = Math.sqrt(residualVariance * representerMoment);
  /** The lower (−1) or upper (1) confidence bound. */
  const boundAt = (factor: number, side: number): number => {
    const ofBias = factor * scaleError;
    const error = Math.sqrt(se ** 2 + 2 * side * correlation * se * ofBias + ofBias ** 2);
    return value + side * factor * scale + ((interval[side < 0 ? 0 : 1] - value) * error) / se;
  };
  const towardsZero = value < 0 ? 1 : -1;
  const holdsAt = (factor: number): boolean => towardsZero * boundAt(factor, towardsZero) < 0;
  let [below, above] = [0, holdsAt(0) ? Math.abs(value) / scale : 0];
  for (let step = 0; step < 50; step++) {
    const middle = (below + above) / 2;
    if (holdsAt(middle)) below = middle;
    else above = middle;
  }
  return {
    value,
    residualVariance,
    representerMoment,
    robustnessValue: shareWithFactor(Math.abs(value) / scale),
    robustnessValueOfInterval: shareWithFactor(below),
    benchmarks: benchmarksOf(strengths, (ofTreatment, ofOutcome) => {
      const factor = biasFactor(ofTreatment, ofOutcome);
      return {
        adjusted: within(range, value + towardsZero * factor * scale),
        interval: [within(range, boundAt(factor, -1)), within(range, boundAt(factor, 1))],
        holds: holdsAt(factor),
      };
    }),
  };
}
