import type { Measured } from '../../cohort/measure.js';
import type { Sample } from '../../data/sample.js';
import type { Literal } from '../../model/expression.js';
import type { Cohort } from '../kind-contract.js';

export interface ArmCohort extends Cohort {
  kind: 'arms';
  sample: Sample & Measured;
  contrast: { treated: Literal; control: Literal };
}
