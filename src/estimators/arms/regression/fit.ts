import type { Sample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import type { Average } from '../../../model/model.js';
import type { OptionValues } from '../../../model/options.js';
import { standardError } from '../../../stats/errors.js';
import { combined, type Linearisation } from '../../../stats/inference/linearisation.js';
import { dot } from '../../../stats/vector.js';
import { rounded } from '../../../wording/phrases.js';
import { compareArms, scoresOf, sharesOf, standardisedMeans } from '../arm-means.js';
import type { Fit, FitContext } from '../contract.js';
import { linearEffects, predictEffects, withEffects, type EffectModel } from '../effects.js';
import { foldsOf } from '../folds.js';
import { describeChoices } from '../nuisances.js';
import { fitCountOf, learnOutcomes } from '../outcome-learners.js';
import { describeOverfit, modelsByArm, pooledModel } from '../outcome-models.js';
import { inferredArmsOf, membershipOf } from '../populations.js';
import { fitPropensity } from '../propensity.js';
import { propensityByLevel, sparseCategoryOf } from '../sparse-levels.js';
import type { regressionOptions } from './options.js';

export { predictEffects as predict };

type Context = FitContext<OptionValues<typeof regressionOptions>>;

const ofPooling = 'One coefficient takes the effect on the outcome, or on its log odds, to be the same in all rows.';

export async function fit(sample: Sample, context: Context): Promise<Fit> {
  const {
    estimand,
    options: { learner, arms },
    wantsEffects,
  } = context;
  const propensity = estimand === 'ato' ? (propensityByLevel(sample) ?? fitPropensity(sample).fitted) : undefined;
  const membership = membershipOf(sample, estimand, propensity);
  const shares = sharesOf(membership);
  if (learner !== 'linear') return byLearner(sample, shares, context);

  const models =
    arms === 'pooled' ? pooledModel(sample) : modelsByArm(sample, inferredArmsOf(sample, estimand), shares);
  const means = standardisedMeans(models, shares);
  const measure = compareArms(sample, means);
  const average = {
    ...measure,
    warnings: arms === 'pooled' ? describePooling(sample, estimand, shares, means, measure.se) : [],
    unreliable: describeOverfit(sample, models),
    // A subgroup has too few rows in each level for fixed effects of its own.
    ...(arms !== 'pooled' && sparseCategoryOf(sample) && { scores: scoresOf(models, means, membership) }),
    notes: [...models.notes, ...(arms === 'pooled' ? [ofPooling] : [])],
  };
  if (!wantsEffects) return average;
  if (models.shared) return linearEffects(average, sample, models);
  const { model, effects } = await learnEffects(sample, context);
  return withEffects(average, model, effects);
}

/** A gap between the two kinds of model counts when it is this many of its own standard errors, and of the estimate's. */
const gap = { beyondChance: 2.6, material: 0.6 };

/** One coefficient weights each row's effect by the variance of its treatment (Angrist, 1998), whatever the estimand. */
function describePooling(
  sample: Sample,
  estimand: Average,
  shares: Float64Array,
  pooled: Linearisation[],
  se: number,
): string[] {
  try {
    const separate = standardisedMeans(modelsByArm(sample, inferredArmsOf(sample, estimand), shares), shares);
    const { value, noise, sampling } = combined([...separate, ...pooled], [-1, 1, 1, -1]);
    const error = standardError(
      noise.influence.map((own, row) => own + (sampling?.influence[row] ?? 0)),
      sample.clusters,
    );
    if (!(Math.abs(value) > Math.max(gap.beyondChance * error, gap.material * se))) return [];
    return [
      `The effect differs between rows, so one coefficient is not the ${estimand}. A model for each arm gives ${rounded(separate[1].value - separate[0].value, 3)}. Remove arms: pooled.`,
    ];
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

async function learnEffects(
  sample: Sample,
  context: Context,
): Promise<{ model: EffectModel; effects: Float64Array; notes: string[] }> {
  const { learner } = context.options;
  const folds = foldsOf(sample, learner === 'auto' ? 5 : 1, context, 6 * fitCountOf(learner, sample));
  const learned = await learnOutcomes(sample, learner, folds);
  const model: EffectModel = { difference: { weight: 1, surfaces: await learned.refit() }, direct: [], shift: 0 };
  return { model, effects: predictEffects(model, sample.covariates.matrix), notes: describeChoices(learned) };
}

async function byLearner(sample: Sample, shares: Float64Array, context: Context): Promise<Fit> {
  const { learner, arms } = context.options;
  if (arms === 'pooled')
    throw new InputError(
      'estimator-mismatch',
      `arms: pooled is one linear or logistic model, so it takes no learner: ${learner}. Remove one of the two.`,
    );
  const { model, effects, notes } = await learnEffects(sample, context);
  const note = `The plain average of a ${learner === 'auto' ? 'stack' : `${learner} model`} has no honest standard error. aipw with this learner gives one.`;
  const average = { value: dot(shares, effects), se: null, notes: [...notes, note] };
  return context.wantsEffects ? withEffects(average, model, effects) : average;
}
