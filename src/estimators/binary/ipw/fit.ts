import type { Sample } from '../../../data/sample.js';
import type { Average } from '../../../model/model.js';
import type { Fit } from '../../../model/result.js';
import { standardError } from '../../../stats/errors.js';
import { sumOver } from '../../../stats/vector.js';
import type { FitContext } from '../../descriptor.js';
import { populations } from '../populations.js';
import { balancingWeights, describeWeights, fitPropensity, withTrimming } from '../propensity.js';

export function fit(sample: Sample, { estimand, options }: FitContext<{ trim: number }>): Promise<Fit> {
  return withTrimming(sample, options.trim, (kept) => weightedDifference(kept, estimand));
}

/** Hájek's difference of weighted means. The error is the sandwich of these and the propensity's equations, stacked. */
function weightedDifference(sample: Sample, estimand: Average): Fit {
  const { rows, treated, outcome } = sample;
  const propensity = fitPropensity(sample);
  const weights = balancingWeights(sample, propensity.fitted, estimand);
  const totals = [0, 1].map((arm) => sumOver(rows, (row) => (treated[row] === arm ? weights[row] : 0)));
  const means = [0, 1].map(
    (arm) => sumOver(rows, (row) => (treated[row] === arm ? weights[row] * outcome[row] : 0)) / totals[arm],
  );

  const direct = treated.map((arm, row) => ((2 * arm - 1) * weights[row] * (outcome[row] - means[arm])) / totals[arm]);
  // The log of a weight moves with the log odds at the rate (log h)′ − (t − e).
  const sensitivity = propensity.fitted.map(
    (e, row) => direct[row] * (populations[estimand].logSlope(e) - (treated[row] - e)),
  );
  const errors = propensity.influence(sensitivity).map((indirect, row) => indirect + direct[row]);
  return {
    value: means[1] - means[0],
    se: standardError(errors, sample.clusters),
    ...describeWeights(sample, weights),
  };
}
