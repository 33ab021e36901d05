import type { ColumnCoding } from '../../data/encoder.js';
import type { Pictures } from '../../data/images/pictures.js';
import type { TreatmentKind } from '../../estimators/descriptor.js';
import type { SystemRows } from '../interventions/cohort.js';
import type { Cohort } from '../kind-contract.js';

/** Its sample's outcome is the brightness of the images. */
export interface ImageCohort extends Cohort, SystemRows {
  kind: 'images';
  treatment: TreatmentKind;
  sample: SystemRows['sample'];
  /** Those of all the table's rows. */
  pictures: Pictures;
  /** How the treatments are read from a file. */
  exposure: ColumnCoding[];
}
