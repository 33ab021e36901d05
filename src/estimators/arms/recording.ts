// The probability that a row's outcome is recorded, given its covariates and its arm.
import chiSquareQuantile from '@stdlib/stats-base-dists-chisquare-quantile';
import { slopeColumnsOf } from '../../data/design.js';
import { weighted, type Sample } from '../../data/sample.js';
import { Glm } from '../../stats/glm.js';
import type { Matrix } from '../../stats/matrix.js';
import { chooseProducts, designFor } from '../../stats/products.js';
import { sumOver } from '../../stats/vector.js';

/** The level of the likelihood-ratio test that gives each arm slopes of its own. */
const level = 0.01;

/** A logistic model on the adjustment terms and the arm, with squares and products where the data call for them. */
export function fitRecording(
  { covariates: { matrix }, treated, weights }: Pick<Sample, 'covariates' | 'treated' | 'weights'>,
  recorded: Float64Array,
): { x: Matrix; model: Glm } {
  const include = treated.map((arm) => Number(arm <= 1));
  const centred = treated.map((arm) => Math.min(arm, 1) - 0.5);
  const columns = slopeColumnsOf(matrix);
  const basis = chooseProducts(columns, recorded, 'logistic', include);
  const terms = basis.products.length > 0 ? designFor(basis, columns, matrix.rows) : matrix;
  const additive = terms.withColumns([centred]);
  const products = slopeColumnsOf(terms).map((column) => column.map((value, row) => value * centred[row]));
  const [plain, wide] = [additive, additive.withColumns(products)].map((x) => {
    const model = new Glm(x, recorded, 'logistic', { include });
    const probabilityAt = (row: number): number => (recorded[row] ? model.fitted[row] : 1 - model.fitted[row]);
    return { x, model, deviance: -2 * sumOver(x.rows, (row) => include[row] && Math.log(probabilityAt(row))) };
  });
  const added = wide.model.rank - plain.model.rank;
  const chosen = added > 0 && plain.deviance - wide.deviance > chiSquareQuantile(1 - level, added) ? wide : plain;
  // The test takes rows to count alike.
  return weights
    ? { x: chosen.x, model: new Glm(chosen.x, recorded, 'logistic', { include: weighted({ weights }, include) }) }
    : chosen;
}
