import type { ArmCohort } from '../arms/cohort.js';
import type { Cohort } from '../kind-contract.js';

export interface PolicyCohort extends Cohort {
  kind: 'policies';
  /** The same rows, as a question of two arms has them. */
  arms: ArmCohort;
}

export function asPolicy(arms: ArmCohort): PolicyCohort {
  return { ...arms, kind: 'policies', arms, wider: arms.wider && asPolicy(arms.wider) };
}
