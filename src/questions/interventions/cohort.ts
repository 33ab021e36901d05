import type { Account, Measured } from '../../cohort/measure.js';
import type { System } from '../../data/system.js';
import type { TreatmentKind } from '../../estimators/descriptor.js';
import type { Intervention, Weighted } from '../../estimators/interventions.js';
import type { Literal } from '../../model/model.js';
import type { CommonResult } from '../common/result.js';
import type { Cohort } from '../kind-contract.js';

export interface InterventionTargets {
  interventions: Intervention[];
  /** What the result's `value` is. */
  effect: Weighted;
  /** For a distribution or a counterfactual: the name of each intervention. */
  labels: Literal[];
  contrast?: CommonResult['contrast'];
  coefficients?: { name: string; combination: Weighted }[];
  /** For each cause: the places of the interventions that make its curve, and its band. */
  curves?: Record<'curve' | 'band', number[]>[];
}

/** Rows with every variable that an estimator models, and the interventions that are asked about. */
export interface SystemRows extends Account, InterventionTargets {
  treatment: TreatmentKind;
  sample: Measured & { system: System };
}

export interface SystemCohort extends Cohort, SystemRows {
  kind: 'interventions';
  treatment: TreatmentKind;
  sample: SystemRows['sample'];
}
