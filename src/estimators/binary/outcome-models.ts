import { armNames, type Arm, type Sample } from '../../data/sample.js';
import { InputError } from '../../model/finding.js';
import { counted } from '../../model/wording.js';
import { Glm, type GlmOptions } from '../../stats/glm.js';
import { sum } from '../../stats/vector.js';

/** The regression of the outcome on the covariates in one arm, with a prediction for every row. */
export function fitOutcome(sample: Sample, arm: Arm, options: GlmOptions = {}): Glm {
  const include = sample.treated.map((treated, row) => (treated === arm ? (options.include?.[row] ?? 1) : 0));
  const isBinary = sample.outcomeType === 'binary';
  const model = new Glm(sample.covariates.matrix, sample.outcome, isBinary ? 'logistic' : 'linear', {
    include,
    penalty: isBinary ? options.penalty : 0,
  });
  // A model that passes through every row has no residuals from which to judge its error.
  const rows = sum(include);
  if (rows <= model.rank) {
    const shortfall = `${counted(rows, `${armNames[arm]} row`)} cannot fit an outcome model with ${counted(sample.covariates.matrix.columns, 'coefficient')}`;
    throw new InputError('estimator-mismatch', `${shortfall}. Adjust for fewer terms, or use ipw.`);
  }
  return model;
}
