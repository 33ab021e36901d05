import { armNames, rowsOfArm, type Arm, type Sample } from '../../data/sample.js';
import { InputError } from '../../model/finding.js';
import { counted } from '../../model/wording.js';
import { familyOf, Glm } from '../../stats/glm.js';

/** The regression of the outcome on the covariates in one arm, with a prediction for every row. */
export function fitOutcome(sample: Sample, arm: Arm): Glm {
  requireRowsForOutcomes(sample, [arm]);
  const include = sample.treated.map((treated) => Number(treated === arm));
  return new Glm(sample.covariates.matrix, sample.outcome, familyOf(sample.outcomeType), {
    include,
  });
}

/** A model that passes through every row has no residuals from which to judge its error. `share` of the rows are fitted on. */
export function requireRowsForOutcomes(sample: Sample, arms: readonly Arm[], share = 1): void {
  const { columns } = sample.covariates.matrix;
  for (const arm of arms) {
    const rows = rowsOfArm(sample, arm).length;
    if (Math.floor(share * rows) > columns) continue;
    const shortfall = `${counted(rows, `${armNames[arm]} row`)} cannot fit an outcome model with ${counted(columns, 'coefficient')}`;
    throw new InputError(
      'estimator-mismatch',
      `${shortfall}. Adjust for fewer terms, or use ipw or a penalised learner.`,
    );
  }
}
