// What kind of number a dose is: whether it is whole, and whether many rows share its least value.
import type { DoseSample } from '../../data/sample.js';

export interface DoseProfile {
  sorted: Float64Array;
  isWhole: boolean;
  /** A mass of rows at the least dose, which is usually none. `next` is the least dose above it. */
  floor?: { dose: number; rows: number; next: number };
}

/** A mass has so many rows, this share of all, and so many times those of the next dose. */
const mass = { rows: 5, share: 0.05, excess: 2.5 };
/** What must lie above it, for a curve of their own. */
const above = { rows: 10, doses: 3 };

export function profileOf(doses: Float64Array): DoseProfile {
  const sorted = doses.toSorted();
  const rows = sorted.lastIndexOf(sorted[0]) + 1;
  const rest = sorted.subarray(rows);
  const hasMass =
    rows >= Math.max(mass.rows, mass.share * sorted.length, mass.excess * (rest.lastIndexOf(rest[0]) + 1)) &&
    rest.length >= above.rows &&
    new Set(rest).size >= above.doses;
  return {
    sorted,
    isWhole: sorted.every(Number.isInteger),
    ...(hasMass && { floor: { dose: sorted[0], rows, next: rest[0] } }),
  };
}

export function profileOfLevel({ dose, level }: Pick<DoseSample, 'dose' | 'level'>, code: number): DoseProfile {
  return profileOf(dose.filter((_, row) => level[row] === code));
}
