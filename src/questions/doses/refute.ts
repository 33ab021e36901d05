// Only one dose has a confounded placebo, and a sensitivity analysis.
import { rewritten, type Frame } from '../../cohort/frame.js';
import { spreadOfOutcome } from '../../cohort/measure.js';
import { slopeColumnsOf } from '../../data/design.js';
import { valuesOf } from '../../model/model.js';
import { Glm } from '../../stats/glm.js';
import { chooseProducts, designFor } from '../../stats/products.js';
import type { Random } from '../../stats/random.js';
import { indicesWhere, variance } from '../../stats/vector.js';
import type { CheckResult } from '../common/check-result.js';
import { eValuesOfDoses, eValuesOfMeans } from '../common/sensitivity/e-values.js';
import { groupsIn } from '../common/sensitivity/groups.js';
import {
  byLeastSquares,
  linearFigures,
  nothingLeft,
  regressionOn,
  unsure,
} from '../common/sensitivity/least-squares.js';
import type { Checked } from '../kind-contract.js';
import type { DoseCohort } from './cohort.js';

/** A placebo dose is the row's expected one, plus another row's residual. */
interface Placebo {
  rows: Int32Array;
  expected: Float64Array;
  range: [number, number];
}

export function placeboFor({ treatment, sample: { covariates, dose, levels }, rows }: DoseCohort): Placebo | undefined {
  if (treatment !== 'dose' || levels[0].values) return undefined;
  const columns = slopeColumnsOf(covariates.matrix);
  const design = designFor(chooseProducts(columns, dose, 'linear'), columns, dose.length);
  return { rows, expected: new Glm(design, dose, 'linear').fitted, range: levels[0].range };
}

export function withPlacebo(frame: Frame, { rows, expected, range }: Placebo, random: Random): Frame {
  const order = random.shuffle(indicesWhere(rows.length));
  return rewritten(frame, valuesOf(frame.question.estimate.treatments), rows, (old, i) =>
    Math.min(Math.max(expected[i] + old[rows[order[i]]] - expected[order[i]], range[0]), range[1]),
  );
}

/** The dose as a number of which one unit is what the estimate compares. */
function exposureIn({ sample }: DoseCohort, { contrast }: Checked['result']): Float64Array {
  const step = contrast ? Number(contrast.treated) - Number(contrast.control) : 1;
  return sample.dose.map((dose) => dose / step);
}

export function effectsIn(cohort: DoseCohort, result: Checked['result']): Float64Array | undefined {
  if (cohort.treatment !== 'dose' || cohort.sample.outcomeType === 'binary') return undefined;
  return exposureIn(cohort, result).map((exposure) => result.value * exposure);
}

/** Over two standard deviations of the dose. */
export function standardEffectIn(cohort: DoseCohort, result: Checked['result']): number | undefined {
  if (cohort.treatment !== 'dose') return undefined;
  return spreadOfOutcome(cohort.sample) / (2 * Math.sqrt(variance(exposureIn(cohort, result))));
}

export function sensitivityOf(cohort: DoseCohort, checked: Checked): CheckResult | undefined {
  if (cohort.treatment !== 'dose') return undefined;
  const { sample } = cohort;
  const figures = linearFigures(
    regressionOn(sample, exposureIn(cohort, checked.result), () => true),
    groupsIn(sample.covariates),
    checked,
    sample.outcomeType === 'binary' ? eValuesOfDoses : eValuesOfMeans,
  );
  return figures ? byLeastSquares(figures, checked.result, 'For a dose') : unsure(nothingLeft);
}
