import type { Sample } from '../../data/sample.js';
import { Glm } from '../../stats/glm.js';
import { Matrix } from '../../stats/matrix.js';

/**
 * Each row's linear predictor as a control, and when treated, from one ridge regression on both arms.
 * A network that learns only the remainder starts from an adjusted effect. One that starts from nothing
 * passes through the unadjusted difference, and early stopping leaves some of that bias behind.
 */
export function linearBaseline(
  { covariates: { matrix }, treated, outcomeType }: Sample,
  outcome: Float64Array,
): Float64Array[] {
  const design = new Matrix(matrix.rows, matrix.columns + 1);
  for (let column = 0; column < matrix.columns; column++) design.setColumn(column, matrix.column(column));
  design.setColumn(matrix.columns, treated);
  const { coefficients } = new Glm(design, outcome, outcomeType === 'binary' ? 'logistic' : 'linear', { penalty: 1 });
  const untreated = matrix.times(coefficients);
  return [untreated, untreated.map((value) => value + coefficients[matrix.columns])];
}
