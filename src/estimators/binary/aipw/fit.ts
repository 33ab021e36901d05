import type { Sample } from '../../../data/sample.js';
import type { OptionValues } from '../../../model/options.js';
import type { Fit } from '../../../model/result.js';
import { counted, rounded } from '../../../model/wording.js';
import { standardError } from '../../../stats/errors.js';
import { mean, sum, tabulate, variance } from '../../../stats/vector.js';
import type { FitContext } from '../../descriptor.js';
import { foldsOf } from '../folds.js';
import { fitOutcome } from '../outcome-models.js';
import { populations } from '../populations.js';
import { balancingWeights, describeWeights, fitPropensity, withTrimming } from '../propensity.js';
import type { aipwOptions } from './descriptor.js';

type Context = FitContext<OptionValues<typeof aipwOptions>>;

interface Nuisances {
  propensity: Float64Array;
  /** Each row's expected outcome as a control, and when treated. */
  outcomes: Float64Array[];
}

/**
 * A normal prior of standard deviation 2.5 on logistic slopes (after Gelman et al., 2008). Without it a
 * rare level whose only treated row is held out would give that row an all but infinite weight.
 */
const crossFitPenalty = 1 / 2.5 ** 2;

export function fit(sample: Sample, context: Context): Promise<Fit> {
  return withTrimming(sample, context.options.trim, (kept) => doublyRobust(kept, context));
}

/** Solves the efficient influence function's equation, whose spread gives the error. */
async function doublyRobust(sample: Sample, context: Context): Promise<Fit> {
  const { treated, outcome } = sample;
  const { estimand, options } = context;
  const fitted = options.folds === 1 ? fitNuisances(sample, context) : await crossFit(sample, context);
  const { propensity, notes } =
    options.folds === 1 ? { ...fitted, notes: [] } : bounded(sample, fitted.propensity, context);
  const { outcomes } = fitted;

  const weights = balancingWeights(sample, propensity, estimand);
  const membership = treated.map((arm, row) => populations[estimand].membership(arm, propensity[row]));
  const scores = treated.map(
    (arm, row) =>
      membership[row] * (outcomes[1][row] - outcomes[0][row]) +
      (2 * arm - 1) * weights[row] * (outcome[row] - outcomes[arm][row]),
  );
  const value = sum(scores) / sum(membership);
  const influence = scores.map((score, row) => score - value * membership[row]);
  const described = describeWeights(sample, weights);
  return {
    value,
    se:
      (sample.clusters
        ? standardError(influence, sample.clusters) / sample.rows
        : Math.sqrt(variance(influence) / sample.rows)) / mean(membership),
    weights: described.weights,
    notes: [...notes, ...described.notes],
  };
}

function fitNuisances(sample: Sample, { estimand }: Context, include?: Float64Array): Nuisances {
  const options = { include, penalty: include ? crossFitPenalty : 0 };
  return {
    propensity: fitPropensity(sample, options).fitted,
    // The model of an arm that is the whole population cancels out of the score.
    outcomes: ([0, 1] as const).map((arm) =>
      populations[estimand].inferredArms.includes(arm) ? fitOutcome(sample, arm, options).fitted : sample.outcome,
    ),
  };
}

/** Predicts each row from models that did not see it. */
async function crossFit(sample: Sample, context: Context): Promise<Nuisances> {
  const { folds } = context.options;
  const foldOf = foldsOf(sample, folds, context.seed);
  const [propensity, ...outcomes] = [0, 1, 2].map(() => new Float64Array(sample.rows));
  for (let fold = 0; fold < folds; fold++) {
    await context.checkpoint(fold / folds, `fold ${fold + 1} of ${folds}`);
    const fitted = fitNuisances(
      sample,
      context,
      tabulate(sample.rows, (row) => Number(foldOf[row] !== fold)),
    );
    foldOf.forEach((own, row) => {
      if (own !== fold) return;
      propensity[row] = fitted.propensity[row];
      for (const arm of [0, 1]) outcomes[arm][row] = fitted.outcomes[arm][row];
    });
  }
  return { propensity, outcomes };
}

/**
 * Keeps the denominator of each weight at or above 5 / (√n log n) (Gruber et al., 2022), which vanishes
 * as rows grow. The bound is lower for a rare arm, all of whose rows have small probabilities.
 */
function bounded(
  sample: Sample,
  fitted: Float64Array,
  { estimand }: Context,
): { propensity: Float64Array; notes: string[] } {
  const share = mean(sample.treated);
  const bound = Math.min(5 / (Math.sqrt(sample.rows) * Math.log(sample.rows)), share / 20, (1 - share) / 20);
  const needed = estimand === 'ato' ? [] : populations[estimand].inferredArms;
  const propensity = fitted.map((e, row) => {
    const arm = sample.treated[row] ? 1 : 0;
    return !needed.includes(arm) ? e : arm === 1 ? Math.max(e, bound) : Math.min(e, 1 - bound);
  });
  const changed = fitted.filter((e, row) => e !== propensity[row]).length;
  const note = `The probability of its own arm was raised to ${rounded(bound, 2)} for ${counted(changed, 'row')}, to limit the weights.`;
  return { propensity, notes: changed > 0 ? [note] : [] };
}
