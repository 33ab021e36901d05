import type { Sample } from '../../../data/sample.js';
import type { OptionValues } from '../../../model/options.js';
import { sigmoid } from '../../../stats/sigmoid.js';
import { rangeOf, sumOver } from '../../../stats/vector.js';
import type { aipwOptions } from '../aipw/options.js';
import { byArm } from '../arm-means.js';
import type { Fit, FitContext } from '../contract.js';
import { doublyRobust } from '../doubly-robust.js';
import { describeChoices, learnNuisances } from '../nuisances.js';
import { inferredArmsOf } from '../populations.js';
import { balancingWeights } from '../propensity.js';
import { withTrimming } from '../trimming.js';
import { categoryToStratify, fitWithinLevels } from '../within-levels.js';

export function fit(whole: Sample, context: FitContext<OptionValues<typeof aipwOptions>>): Promise<Fit> {
  return withTrimming(whole, context, async (sample) => {
    const { estimand } = context;
    const sparse = categoryToStratify(sample, context);
    if (sparse) return fitWithinLevels(sample, sparse, context);
    const { outcomes, propensities, models, ...nuisances } = await learnNuisances(sample, context);
    const weights = byArm(sample, balancingWeights(sample, propensities, estimand));
    const targeted = ([0, 1] as const).map((arm) =>
      inferredArmsOf(sample, estimand).includes(arm)
        ? fluctuated(outcomes[arm], sample.outcome, weights[arm])
        : outcomes[arm],
    );
    // The weighted residuals now sum to zero, so this is the plain mean of the targeted models' difference.
    const average = doublyRobust(sample, estimand, targeted, propensities, models);
    return { ...average, notes: [...describeChoices(nuisances), ...nuisances.notes] };
  });
}

/** Shifts predictions on the logit of the outcome's range until their weighted residuals vanish. They stay within that range. */
function fluctuated(predictions: Float64Array, outcome: Float64Array, weights: Float64Array): Float64Array {
  const [low, high] = rangeOf(outcome);
  const range = high - low;
  const logits = predictions.map((value) => {
    const share = Math.min(Math.max((value - low) / range, 1e-4), 1 - 1e-4);
    return Math.log(share / (1 - share));
  });
  const at = (shift: number, row: number): number => low + range * sigmoid(logits[row] + shift);
  let [below, above] = [-40, 40];
  while (above - below > 1e-11) {
    const shift = (below + above) / 2;
    if (sumOver(outcome.length, (row) => weights[row] && weights[row] * (outcome[row] - at(shift, row))) > 0)
      below = shift;
    else above = shift;
  }
  return logits.map((_, row) => at(below, row));
}
