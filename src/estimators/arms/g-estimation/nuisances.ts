// What g-estimation takes out of the treatment and of the outcome.
import { weighted, type Sample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import type { OptionValues } from '../../../model/options.js';
import { Glm } from '../../../stats/glm.js';
import { Hat } from '../../../stats/inference/hat.js';
import type { Linearisation } from '../../../stats/inference/linearisation.js';
import { augmentedMeans, byArm, sharesOf } from '../arm-means.js';
import type { FitContext } from '../contract.js';
import { describeChoices, learnNuisances } from '../nuisances.js';
import { balancingWeights } from '../propensity.js';
import { fitRecording } from '../recording.js';
import type { gEstimationOptions } from './options.js';

export type Context = FitContext<OptionValues<typeof gEstimationOptions>>;

export interface Partialling {
  /** Sampling weights, over the probability that the outcome is recorded. 0 where it is not. */
  weights: Float64Array;
  propensity: Float64Array;
  /** The outcome, and the treatment times each of the effect's terms, less what the covariates predict of them. */
  outcome: Float64Array;
  treatments: Float64Array[];
  /** The part of some multipliers of the residuals that fitting the outcome's model leaves. */
  beyondModel: (multipliers: Float64Array) => Float64Array;
  hat: Hat;
  /** Models that saw these rows, so that their own error counts. */
  ofTreatment?: Glm;
  ofRecording?: Glm;
  /** The arms' doubly robust means over these shares of the rows, by the same learners. */
  freeMeans?: (shares: Float64Array) => Linearisation[];
  notes: string[];
}

const weightsOf = (sample: Sample, recording?: Float64Array): Float64Array =>
  weighted(
    sample,
    sample.treated.map((_, row) => (sample.recorded?.[row] ?? 1) && 1 / (recording?.[row] ?? 1)),
  );

/** Hernán and Robins (2020), chapter 14. `terms` are those of the effect, the first of them ones. */
function byRegressions(sample: Sample, terms: Float64Array[], isDoublyRobust: boolean): Partialling {
  const {
    covariates: { matrix: x },
    treated,
    outcome,
    recorded,
  } = sample;
  const ofRecording = recorded && fitRecording(sample, recorded).model;
  const weights = weightsOf(sample, ofRecording?.fitted);
  const ofTreatment = new Glm(x, treated, 'logistic', { include: weights });
  const beyondModel = (values: Float64Array): Float64Array =>
    isDoublyRobust
      ? new Glm(x, values, 'linear', { include: weights }).fitted.map((own, row) => values[row] - own)
      : values;
  const treatments = terms.map((term) => term.map((value, row) => value * treated[row]));
  return {
    weights,
    propensity: ofTreatment.fitted,
    outcome: beyondModel(outcome),
    treatments: treatments.map(beyondModel),
    beyondModel,
    hat: new Hat([{ x: x.withColumns(treatments), weights }]),
    ofTreatment,
    ofRecording,
    notes: [],
  };
}

/** Robinson's (1988) residuals, from cross-fitted learners. */
async function byLearners(sample: Sample, terms: Float64Array[], context: Context): Promise<Partialling> {
  const { treated, outcome } = sample;
  if (!context.options.doubly_robust)
    throw new InputError(
      'estimator-mismatch',
      `The bias of the learner ${context.options.learner} is small enough only with a model of the outcome too. Remove doubly_robust.`,
    );
  const { outcomes, propensities, ...learned } = await learnNuisances(sample, { ...context, estimand: 'ato' });
  const { propensity, recorded } = propensities;
  const weights = weightsOf(sample, recorded);
  return {
    weights,
    propensity,
    outcome: propensity.map((e, row) => outcome[row] - (1 - e) * outcomes[0][row] - e * outcomes[1][row]),
    treatments: terms.map((term) => term.map((value, row) => value * (treated[row] - propensity[row]))),
    beyondModel: (multipliers) => multipliers,
    hat: Hat.ofMeans(byArm(sample, weights)),
    freeMeans: (shares) =>
      augmentedMeans(
        sample,
        shares,
        byArm(sample, balancingWeights(sample, propensities, context.estimand)).map(sharesOf),
        outcomes,
      ),
    notes: [...describeChoices(learned), ...learned.notes],
  };
}

export function partialOut(
  sample: Sample,
  terms: Float64Array[],
  context: Context,
): Partialling | Promise<Partialling> {
  const { learner, doubly_robust: isDoublyRobust } = context.options;
  return learner === 'linear' ? byRegressions(sample, terms, isDoublyRobust) : byLearners(sample, terms, context);
}
