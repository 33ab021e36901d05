import { weighted, type Arm, type Sample } from '../../data/sample.js';
import type { Average } from '../../model/model.js';

/**
 * Each estimand averages the effect over the covariates' distribution, tilted by a function h of the
 * propensity e (Li, Morgan and Zaslavsky, 2018).
 */
export interface Population {
  /** h(e) */
  tilt(propensity: number): number;
  /** The derivative of log h in the log odds of e. */
  logSlope(propensity: number): number;
  /** h(e) + h′(e)(t − e): a row's part in the population, to first order free of error in e. */
  membership(treated: number, propensity: number): number;
  /** The arms whose outcome must be inferred for rows of the other arm. */
  inferredArms: readonly Arm[];
}

export const populations: Record<Average, Population> = {
  ate: { tilt: () => 1, logSlope: () => 0, membership: () => 1, inferredArms: [0, 1] },
  att: { tilt: (e) => e, logSlope: (e) => 1 - e, membership: (t) => t, inferredArms: [0] },
  atc: { tilt: (e) => 1 - e, logSlope: (e) => -e, membership: (t) => 1 - t, inferredArms: [1] },
  ato: {
    tilt: (e) => e * (1 - e),
    logSlope: (e) => 1 - 2 * e,
    membership: (t, e) => (t - e) ** 2,
    inferredArms: [0, 1],
  },
};

/** Each row's part in the estimand's population, its sampling weight included. Only the ato needs the propensity score. */
export function membershipOf(
  sample: Pick<Sample, 'treated' | 'weights'>,
  estimand: Average,
  propensity?: Float64Array,
): Float64Array {
  return weighted(
    sample,
    sample.treated.map((arm, row) => populations[estimand].membership(arm, propensity ? propensity[row] : NaN)),
  );
}

/** Where outcomes are missing, even an arm that is the whole population needs a model. */
export function inferredArmsOf({ recorded }: Pick<Sample, 'recorded'>, estimand: Average): readonly Arm[] {
  return recorded ? [0, 1] : populations[estimand].inferredArms;
}
