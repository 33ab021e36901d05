import type { Sample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import type { OptionValues } from '../../../model/options.js';
import { listOf } from '../../../wording/phrases.js';
import { compareArms, plainMeans, scoresOf, sharesOf, standardisedMeans } from '../arm-means.js';
import type { Fit, FitContext } from '../contract.js';
import { linearEffects, predictEffects, withEffects, type EffectModel } from '../effects.js';
import { foldsOf } from '../folds.js';
import { describeChoices } from '../nuisances.js';
import { fitCountOf, learnOutcomes, predictOutcome } from '../outcome-learners.js';
import { describeOverfit, modelsByArm, pooledModel } from '../outcome-models.js';
import { inferredArmsOf, membershipOf } from '../populations.js';
import { fitPropensity } from '../propensity.js';
import { propensityByLevel, sparseCategoryOf } from '../sparse-levels.js';
import { describeVaryingEffect } from '../varying-effect.js';
import type { regressionOptions } from './options.js';

export { predictEffects as predict };

type Context = FitContext<OptionValues<typeof regressionOptions>>;

function describePooled({ modifiers }: Sample): string {
  return modifiers
    ? `It takes the effect on the outcome, or on its log odds, to vary only with ${listOf(modifiers.map(({ name }) => name))}.`
    : 'One coefficient takes the effect on the outcome, or on its log odds, to be the same in all rows.';
}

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
    warnings:
      arms === 'pooled' ? describeVaryingEffect(sample, estimand, shares, means, measure, 'Remove arms: pooled.') : [],
    unreliable: describeOverfit(sample, models),
    // A subgroup has too few rows in each level for fixed effects of its own.
    ...(arms !== 'pooled' && sparseCategoryOf(sample) && { scores: scoresOf(models, means, membership) }),
    notes: [...models.notes, ...(arms === 'pooled' ? [describePooled(sample)] : [])],
  };
  if (!wantsEffects) return average;
  if (models.shared) return linearEffects(average, sample, models);
  const { model, effects } = await learnEffects(sample, context);
  return withEffects(average, model, effects, sample.weights);
}

async function learnEffects(
  sample: Sample,
  context: Context,
): Promise<{ model: Required<EffectModel>; effects: Float64Array; notes: string[] }> {
  const { learner } = context.options;
  const folds = foldsOf(sample, learner === 'auto' ? 5 : 1, context, 6 * fitCountOf(learner, sample));
  const learned = await learnOutcomes(sample, learner, folds);
  const model = { difference: { weight: 1, surfaces: await learned.refit() }, direct: [], shift: 0 };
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
  const outcomes = model.difference.surfaces.map((own) => predictOutcome(own, sample.covariates.matrix));
  const note = `The plain average of a ${learner === 'auto' ? 'stack' : `${learner} model`} has no honest standard error. aipw with this learner gives one.`;
  const average = { ...plainMeans(outcomes, shares), notes: [...notes, note] };
  return context.wantsEffects ? withEffects(average, model, effects, sample.weights) : average;
}
