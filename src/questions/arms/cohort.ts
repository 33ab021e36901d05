import type { Measured } from '../../cohort/measure.js';
import type { Sample } from '../../data/sample.js';
import type { Series } from '../../data/series.js';
import type { Literal } from '../../model/expression.js';
import type { Cohort } from '../kind-contract.js';

export interface ArmCohort extends Cohort {
  kind: 'arms';
  sample: Sample & Measured;
  /** The adjustment variables in all of the table's rows, and the rows of each arm that lack them, dropped ones included. */
  observed: { series: Series; missing: number[] }[];
  /** Whether the outcome is declared as a count. */
  isCount: boolean;
  contrast: { treated: Literal; control: Literal };
}
