import type { CommonResult } from '../../questions/common/result.js';
import { variance } from '../../stats/vector.js';
import type { ArmCohort, Cohort, DoseCohort } from '../cohort.js';

/** The treatment as a number, of which one unit is what the estimate compares. */
export function exposureIn(cohort: ArmCohort | DoseCohort, contrast: CommonResult['contrast']): Float64Array {
  if (cohort.kind === 'binary') return cohort.sample.treated;
  const step = contrast ? Number(contrast.treated) - Number(contrast.control) : 1;
  return cohort.sample.dose.map((dose) => dose / step);
}

/** The effect that is one standard deviation of the outcome: between two arms, or over two standard deviations of a dose. */
export function standardEffectIn(cohort: Cohort, contrast: CommonResult['contrast']): number | undefined {
  if (cohort.kind !== 'binary' && cohort.kind !== 'dose') return undefined;
  const { outcome, recorded } = cohort.sample;
  const spread = Math.sqrt(variance(outcome.filter((_, row) => recorded?.[row] !== 0)));
  return cohort.kind === 'binary' ? spread : spread / (2 * Math.sqrt(variance(exposureIn(cohort, contrast))));
}
