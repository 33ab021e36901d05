import type { Sample } from '../../../data/sample.js';
import type { Average } from '../../../model/model.js';
import type { Fit } from '../../../model/result.js';
import { standardError } from '../../../stats/errors.js';
import { sumOver } from '../../../stats/vector.js';
import type { FitContext } from '../../descriptor.js';
import { populations } from '../populations.js';
import {
  balancingWeights,
  chanceOfArm,
  chancesFrom,
  describeWeights,
  fitAgainstControl,
  withTrimming,
} from '../propensity.js';

export function fit(sample: Sample, { estimand, options }: FitContext<{ trim: number }>): Promise<Fit> {
  return withTrimming(sample, options.trim, (kept) => weightedDifference(kept, estimand));
}

/** Hájek's difference of weighted means. The error is the sandwich of these and the propensity's equations, stacked. */
function weightedDifference(sample: Sample, estimand: Average): Fit {
  const { rows, treated, outcome } = sample;
  const models = fitAgainstControl(sample);
  const chances = chancesFrom(models.map(({ fitted }) => fitted));
  const weights = balancingWeights(sample, chances, estimand);
  const totals = [0, 1].map((arm) => sumOver(rows, (row) => (treated[row] === arm ? weights[row] : 0)));
  const means = [0, 1].map(
    (arm) => sumOver(rows, (row) => (treated[row] === arm ? weights[row] * outcome[row] : 0)) / totals[arm],
  );

  const direct = treated.map((arm, row) =>
    arm > 1 ? 0 : ((2 * arm - 1) * weights[row] * (outcome[row] - means[arm])) / totals[arm],
  );
  const errors = models.reduce((sofar: Float64Array, model, index) => {
    // The log of a weight moves with a level's log odds at the rate (log h)′ − (whether the row is at it − its chance).
    const sensitivity = model.fitted.map((e, row) => {
      const chance = chances.paired ? (chanceOfArm(chances, 0, row) * e) / (1 - e) : e;
      return direct[row] * (populations[estimand].logSlope(e) - (Number(treated[row] === index + 1) - chance));
    });
    return model.influence(sensitivity).map((indirect, row) => indirect + sofar[row]);
  }, direct);
  return {
    value: means[1] - means[0],
    se: standardError(errors, sample.clusters),
    ...describeWeights(sample, weights),
  };
}
