import type { Sample } from '../../../data/sample.js';
import type { LearnerChoice } from '../../../model/learners.js';
import type { Average } from '../../../model/model.js';
import type { Fit } from '../../../model/result.js';
import { standardError } from '../../../stats/errors.js';
import { dot, sum } from '../../../stats/vector.js';
import type { FitContext } from '../../descriptor.js';
import { predictEffects, withEffects, type EffectModel } from '../effects.js';
import { foldsOf } from '../folds.js';
import { describeChoices } from '../nuisances.js';
import { fitOutcome } from '../outcome-models.js';
import { populations } from '../populations.js';
import { fitPropensity } from '../propensity.js';
import { fitCountOf, learnOutcomes } from '../surfaces.js';

export { predictEffects as predict };

export async function fit(sample: Sample, context: FitContext<{ learner: LearnerChoice }>): Promise<Fit> {
  const {
    estimand,
    options: { learner },
    wantsEffects,
  } = context;
  const propensity = estimand === 'ato' ? fitPropensity(sample).fitted : undefined;
  const membership = sample.treated.map((treated, row) =>
    populations[estimand].membership(treated, propensity?.[row] ?? 0),
  );
  const linear = learner === 'linear' ? standardised(sample, estimand, membership) : undefined;
  if (linear && !wantsEffects) return linear;

  const folds = foldsOf(sample, learner === 'auto' ? 5 : 1, context, 6 * fitCountOf(learner, sample));
  const learned = await learnOutcomes(sample, learner, folds);
  const model: EffectModel = { difference: { weight: 1, surfaces: await learned.refit() }, direct: [], shift: 0 };
  const effects = predictEffects(model, sample.covariates.matrix);
  const notes = [
    ...describeChoices(learned),
    `The plain average of a ${learner === 'auto' ? 'stack' : `${learner} model`} has no honest standard error. aipw with this learner gives one.`,
  ];
  const average = linear ?? { value: dot(membership, effects) / sum(membership), se: null, notes };
  return wantsEffects ? withEffects(average, model, effects) : average;
}

/** The error is a sandwich that counts both the fitted models and the sampling of covariates. */
function standardised(sample: Sample, estimand: Average, membership: Float64Array): Fit {
  const population = populations[estimand];
  const total = sum(membership);
  const share = membership.map((weight) => weight / total);

  // An arm that is the whole population needs no model: its outcomes are observed.
  const models = ([0, 1] as const).map((arm) =>
    population.inferredArms.includes(arm) ? fitOutcome(sample, arm) : undefined,
  );
  const [untreated, treated] = models.map((model) => model?.fitted ?? sample.outcome);
  const effects = treated.map((outcome, row) => outcome - untreated[row]);
  const value = dot(share, effects);

  const errors = effects.map((effect, row) => share[row] * (effect - value));
  models.forEach((model, arm) => {
    if (!model) return;
    const influence = model.influence(share.map((weight, row) => (arm === 1 ? weight : -weight) * model.slope(row)));
    // Residuals are smaller than errors, the more so at high leverage: this is the HC2 correction.
    model
      .leverages()
      .forEach((leverage, row) => (errors[row] += influence[row] / Math.sqrt(Math.max(1 - leverage, 0.01))));
  });
  return { value, se: standardError(errors, sample.clusters) };
}
