import type { Completion } from '../../cohort/measure.js';
import { expanded } from '../../data/widen.js';
import type { Descriptor } from '../../estimators/descriptor.js';
import { takesMissingOutcomes } from '../common/estimator-rows.js';
import type { FitSetting } from '../kind-contract.js';
import type { ArmCohort } from './cohort.js';

/** One completed data set, as this estimator is given it. */
export function completedSample(
  descriptor: Descriptor,
  cohort: ArmCohort,
  completion: Completion,
  { options }: FitSetting,
): ArmCohort['sample'] {
  return {
    ...cohort.sample,
    ...completion,
    covariates: descriptor.absorbs?.(options) ? completion.covariates : expanded(completion.covariates),
    recorded: takesMissingOutcomes(descriptor, cohort) ? cohort.sample.recorded : undefined,
  };
}
