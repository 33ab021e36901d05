import { foldUnitsOf } from '../../../data/folding.js';
import type { Sample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import type { OptionValues } from '../../../model/options.js';
import { learn } from '../../../stats/learners/learn.js';
import { Random } from '../../../stats/random.js';
import type { Fit, FitContext } from '../contract.js';
import { doublyRobust } from '../doubly-robust.js';
import { predictEffects, stackEffects, withEffects, type EffectModel } from '../effects.js';
import { describeChoices, learnNuisances } from '../nuisances.js';
import { withTrimming } from '../trimming.js';
import { categoryToStratify, fitWithinLevels } from '../within-levels.js';
import type { aipwOptions } from './options.js';

export { predictEffects as predict };

export async function fit(whole: Sample, context: FitContext<OptionValues<typeof aipwOptions>>): Promise<Fit> {
  const { learner, trim } = context.options;
  if (trim > 0 && context.wantsEffects)
    throw new InputError(
      'estimator-mismatch',
      'cate gives every row an effect, so none can be trimmed. Remove trim, and select rows with where.',
    );
  return withTrimming(whole, context, async (sample) => {
    const sparse = categoryToStratify(sample, context);
    if (sparse) return fitWithinLevels(sample, sparse, context);
    const nuisances = await learnNuisances(sample, context);
    const average = doublyRobust(
      sample,
      context.estimand,
      nuisances.outcomes,
      nuisances.propensities,
      nuisances.models,
    );
    const x = sample.covariates.matrix;
    const described = (choices: string[]): Fit => ({
      ...average,
      notes: [...describeChoices({ choices }), ...nuisances.notes],
    });
    if (!context.wantsEffects) return described(nuisances.choices);
    if (learner === 'auto') {
      const { model, choice } = await stackEffects(sample, nuisances);
      return withEffects(described([...nuisances.choices, choice]), model, predictEffects(model, x), sample.weights);
    }
    // The DR-learner (Kennedy, 2023): each row's score has the effect at its covariates as its mean.
    const direct = learn(
      learner,
      {
        x,
        y: average.scores.values.map((own, row) => own / (sample.weights?.[row] ?? 1)),
        family: 'linear',
        clusters: foldUnitsOf(sample),
        weights: sample.weights,
      },
      new Random(context.seed, 'effects'),
    );
    const model: EffectModel = { direct: [{ weight: 1, model: direct }], shift: 0 };
    return withEffects(described([]), model, predictEffects(model, x), sample.weights);
  });
}
