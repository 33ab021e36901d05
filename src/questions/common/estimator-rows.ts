// Which rows an estimator is given.
import type { Account } from '../../cohort/measure.js';
import type { Descriptor } from '../../estimators/descriptor.js';
import type { Cohort } from '../kind-contract.js';

/** Whether it is given the rows without an outcome as they are. It would not see the auxiliary variables, which imputation does. */
export function takesMissingOutcomes(descriptor: Descriptor, { imputation }: Account): boolean {
  return descriptor.takesMissingOutcomes === true && !imputation?.auxiliaries.length;
}

/** The rows that this estimator answers for. */
export function cohortFor<Own extends Cohort>(descriptor: Descriptor | undefined, cohort: Own): Own {
  return (descriptor?.treatments.includes('levels') ? cohort.wider : undefined) ?? cohort;
}
