import type { Intervention } from '../../estimators/interventions.js';

/** It is part of the stored format. */
export interface InterventionsKept {
  /** The intervention behind each column that is predicted. */
  intervening: { columns: { name: string; intervention: Intervention }[] };
}
