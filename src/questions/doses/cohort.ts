import type { Measured } from '../../cohort/measure.js';
import type { ColumnCoding } from '../../data/encoder.js';
import type { DoseSample } from '../../data/sample.js';
import type { Cohort } from '../kind-contract.js';
import type { DoseSupport } from './result.js';

export interface DoseCohort extends Cohort {
  kind: 'doses';
  treatment: 'dose' | 'doses';
  sample: DoseSample & Measured;
  /** Known once it has been checked. */
  support?: DoseSupport[];
  /** How the treatment, if there is one, and the dose are read from a file. */
  exposure: ColumnCoding[];
}
