import type { TrueValue } from '../../simulation/truth.js';
import type { SystemCohort } from './cohort.js';
import type { InterventionTruth } from './truth.js';

export function trueValueOf(truth: InterventionTruth, { effect }: SystemCohort): TrueValue | undefined {
  return truth.average(effect);
}
