// Whether an answer rests on straight lines where the outcome bends.
import { slopeColumnsOf, type EncodedDesign } from '../../data/design.js';
import { fittedRowsOf, type Sample } from '../../data/sample.js';
import { withProducts } from '../../data/widen.js';
import type { Fit } from '../../estimators/arms/contract.js';
import { InputError } from '../../model/finding.js';
import { familyOf } from '../../stats/glm.js';
import { chooseProducts, rowsToChooseOn } from '../../stats/products.js';
import { pick } from '../../stats/vector.js';
import { listOf, rounded } from '../../wording/phrases.js';

/** A change counts when it is this many of its own standard errors, and of the estimate's. */
const change = { beyondChance: 2.5, material: 1 };
const mostNamed = 4;

/** Fits again with the squares and products of its terms that the outcome calls for, and speaks if the answer moves. */
export async function describeCurvature(
  sample: Sample & { covariates: EncodedDesign },
  { value, se }: Fit,
  refit: (sample: Sample) => Promise<Fit>,
): Promise<string[]> {
  const { covariates, treated, outcome, outcomeType } = sample;
  const { features, matrix } = covariates;
  const isNumber = (j: number): number => Number(features[j].parts.every((part) => 'power' in part));
  const order = [...features.keys()].sort((a, b) => isNumber(b) - isNumber(a));
  if (!se || order.length === 0) return [];
  const rows = rowsToChooseOn(sample.rows);
  const columns = slopeColumnsOf(matrix.pickRows(rows));
  const pairs = chooseProducts(
    [pick(treated, rows), ...order.map((j) => columns[j])],
    pick(outcome, rows),
    familyOf(outcomeType),
    pick(fittedRowsOf(sample), rows),
  ).products.flatMap(([a, b]): [number, number][] => (a > 0 ? [[order[a - 1], order[b - 1]]] : []));
  if (pairs.length === 0) return [];
  try {
    const wider = withProducts(covariates, pairs);
    const curved = await refit({ ...sample, covariates: wider });
    // Two estimates of one effect differ by about the root of the gap between their variances (Hausman, 1978).
    const ofChange = Math.sqrt(Math.abs(se ** 2 - (curved.se ?? se) ** 2));
    if (!(Math.abs(curved.value - value) > Math.max(change.material * se, change.beyondChance * ofChange))) return [];
    const terms = wider.features.slice(features.length, features.length + mostNamed).map(({ name }) => name);
    return [
      `The outcome is not linear in the adjustment terms, and that matters: with ${listOf(terms)}${pairs.length > mostNamed ? ' among others' : ''} ${curved.chosen ?? 'the estimate'} ${curved.chosen ? 'gives' : 'is'} ${rounded(curved.value, 3)}, not ${rounded(value, 3)}. Add such terms to adjust, or use auto. A code for missing values, such as 0, can also cause this.`,
    ];
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}
