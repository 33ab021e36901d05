import type { ColumnCoding } from '../../data/encoder.js';
import type { DoseLevel } from '../../data/sample.js';
import type { Preference } from '../../model/model.js';
import type { Point } from './targets.js';
/** It is part of the stored format. */
export interface DosesKept {
  dosing: Dosing;
  exposure: ColumnCoding[];
}

/** What `predict` needs besides the models. It is part of the stored format. */
export interface Dosing {
  levels: DoseLevel[];
  /** The supported treatments and doses, among which the best is chosen. */
  choices: Point[];
  prefer: Preference;
  /** The least and the greatest outcome possible; null where there is none. */
  bounds?: [number | null, number | null];
}
