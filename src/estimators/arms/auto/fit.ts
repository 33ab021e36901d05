import { hasCovariates } from '../../../data/design.js';
import type { Sample } from '../../../data/sample.js';
import type { LearnerChoice } from '../../../stats/learners/names.js';
import { dot, sum } from '../../../stats/vector.js';
import { fit as fitAipw } from '../aipw/fit.js';
import { aipwOptions } from '../aipw/options.js';
import { byArm } from '../arm-means.js';
import type { Fit, FitContext } from '../contract.js';
import { predictEffects, withEffects, type EffectModel } from '../effects.js';
import { unitsOfArm } from '../folds.js';
import { fit as fitIpw } from '../ipw/fit.js';
import { fit as fitNaive } from '../naive/fit.js';
import { categoryToStratify } from '../within-levels.js';

export { predictEffects as predict };

/** With fewer rows than this in an arm, held-out errors cannot tell learners apart. */
const rowsForStacking = 40;

const constant: EffectModel = { direct: [], shift: 0 };

/** Whether each arm has five rows for each coefficient or, of a binary outcome, five of the rarer kind. */
function suitsPlainModels(sample: Sample): boolean {
  return byArm(sample).every((isOwn) => {
    const [rows, events] = [sum(isOwn), dot(isOwn, sample.outcome)];
    return (
      (sample.outcomeType === 'binary' ? Math.min(events, rows - events) : rows) >= 5 * sample.covariates.matrix.columns
    );
  });
}

/** Chooses from the sample's size and from errors on held-out rows, never from the estimate that a choice would give. */
export async function fit(sample: Sample, context: FitContext<unknown>): Promise<Fit> {
  const explained = (chosen: string, reason: string, result: Fit): Fit => ({
    ...result,
    chosen,
    notes: [`Chose ${chosen}: ${reason}`, ...(result.notes ?? [])],
  });
  const sameForAll = (average: Fit): Fit =>
    context.wantsEffects ? withEffects(average, constant, new Float64Array(sample.rows)) : average;
  if (!hasCovariates(sample.covariates)) {
    return explained(
      'naive',
      'there is nothing to adjust for, so the difference of means is the effect.',
      sameForAll(fitNaive(sample)),
    );
  }
  const folds = aipwOptions.folds.default;
  const stacking = { ...context, options: { learner: 'auto', folds, trim: 0 } } as const;
  if (categoryToStratify(sample, stacking))
    return explained(
      'aipw',
      'it can compare the arms within the levels of a large category.',
      await fitAipw(sample, stacking),
    );
  const fewest = Math.min(...byArm(sample).map(sum));
  if (fewest < 2 * folds || unitsOfArm(sample, 0) < folds || unitsOfArm(sample, 1) < folds) {
    return explained(
      'ipw',
      'an arm is too small for cross-fitting.',
      sameForAll(await fitIpw(sample, { ...context, options: { trim: 0, subgroups: 'separate' } })),
    );
  }
  if (fewest < rowsForStacking && !context.wantsEffects && suitsPlainModels(sample))
    return explained(
      'aipw',
      `an arm has under ${rowsForStacking} rows, so its models are linear or logistic, and are fitted on all of them.`,
      await fitAipw(sample, { ...context, options: { learner: 'linear', folds: 1, trim: 0 } }),
    );
  const learner: LearnerChoice = fewest < rowsForStacking ? 'ridge' : 'auto';
  const result = await fitAipw(sample, { ...context, options: { learner, folds, trim: 0 } });
  const models =
    learner === 'auto'
      ? 'a stack of linear and flexible learners'
      : `ridge models, as an arm has under ${rowsForStacking} rows`;
  const needs =
    context.estimand === 'ato'
      ? 'the propensity score model is'
      : 'either the outcome or the propensity score model is';
  return explained(
    'aipw',
    `it is cross-fitted on ${folds} folds, with ${models}, and is consistent if ${needs} right.`,
    result,
  );
}
