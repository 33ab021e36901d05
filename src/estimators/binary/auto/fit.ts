import { rowsOfArm, type Sample } from '../../../data/sample.js';
import type { Fit } from '../../../model/result.js';
import type { FitContext } from '../../descriptor.js';
import { aipwOptions } from '../aipw/descriptor.js';
import { fit as fitAipw } from '../aipw/fit.js';
import { unitsOfArm } from '../folds.js';
import { fit as fitIpw } from '../ipw/fit.js';
import { fit as fitNaive } from '../naive/fit.js';
import { populations } from '../populations.js';

/** Below this many rows for each coefficient, an outcome model's predictions on held-out rows are mostly noise. */
const rowsPerCoefficient = 3;

/** Chooses from the sample's size and shape alone, never from its outcomes. */
export async function fit(sample: Sample, context: FitContext<unknown>): Promise<Fit> {
  const explained = (chosen: string, reason: string, result: Fit): Fit => ({
    ...result,
    chosen,
    notes: [`Chose ${chosen}: ${reason}`, ...(result.notes ?? [])],
  });
  if (sample.covariates.names.length === 0) {
    return explained(
      'naive',
      'there is nothing to adjust for, so the difference of means is the effect.',
      fitNaive(sample),
    );
  }
  const folds = aipwOptions.folds.default;
  const modelled = populations[context.estimand].inferredArms;
  const hasRowsEnough = ([0, 1] as const).every(
    (arm) =>
      unitsOfArm(sample, arm) >= folds &&
      rowsOfArm(sample, arm).length >=
        Math.max(2 * folds, modelled.includes(arm) ? rowsPerCoefficient * sample.covariates.matrix.columns : 0),
  );
  if (!hasRowsEnough) {
    const result = await fitIpw(sample, { ...context, options: { trim: 0 } });
    return explained('ipw', 'an arm has too few rows for a cross-fitted outcome model.', result);
  }
  const result = await fitAipw(sample, { ...context, options: { learner: 'linear', folds, trim: 0 } });
  const needs =
    context.estimand === 'ato'
      ? 'the log odds of treatment are'
      : 'either the outcome or the log odds of treatment are';
  return explained(
    'aipw',
    `cross-fitted on ${folds} folds, it is consistent if ${needs} linear in the adjustment terms.`,
    result,
  );
}
