import { rowsOfArm, type Arm } from '../../data/sample.js';
import { fitPropensity } from '../../estimators/binary/propensity.js';
import { mean, pick } from '../../stats/vector.js';
import type { ArmCohort } from '../cohort.js';
import { RegionFinder, rowsIn, type Region } from './regions.js';

/** Rows in which one arm is all but impossible. */
export interface Scarcity {
  /** The probability of that arm below which a row counts. */
  threshold: number;
  /** All such rows, and those of them that are in the other arm. */
  rows: number;
  unmatched: number;
  /** The covariate on which they differ most from the others. */
  marker?: { name: string; high: boolean };
}

/** What the data say of positivity, whatever the estimand. It holds no place in the text, so it can be cached. */
export interface Assessment {
  rows: number;
  armRows: [number, number];
  /** Set when the covariates fix the arm of nearly every row; `regions` is empty when only the model shows it. */
  separation?: { rows: number; regions: Region[] };
  regions: Region[];
  /** For the control arm, then the treated. */
  scarcity: [Scarcity, Scarcity];
}

/** The share of each arm that must be fixed for the arms to count as separated. */
const nearlyAll = 0.95;
/** A row's arm is fixed when the model gives it at least this probability. */
const certain = 0.99;

export function assessPositivity(cohort: ArmCohort, propensity = fitPropensity(cohort.sample).fitted): Assessment {
  const { sample } = cohort;
  const arms = ([0, 1] as const).map((arm) => rowsOfArm(sample, arm));
  const partitions = new RegionFinder(cohort, propensity).partitions();
  const fixesBothArms = (fixedRows: (arm: Arm) => number): boolean =>
    ([0, 1] as const).every((arm) => fixedRows(arm) >= nearlyAll * arms[arm].length);

  const rule = partitions.find((regions) =>
    fixesBothArms((arm) => rowsIn(regions.filter(({ absent }) => absent !== arm))),
  );
  const predicted = (arm: Arm): number =>
    pick(propensity, arms[arm]).filter((e) => (arm ? e : 1 - e) >= certain).length;
  let separation: Assessment['separation'];
  if (rule) separation = { rows: rowsIn(rule), regions: rule };
  else if (fixesBothArms(predicted)) separation = { rows: predicted(0) + predicted(1), regions: [] };

  return {
    rows: sample.rows,
    armRows: [arms[0].length, arms[1].length],
    separation,
    regions: partitions.flat(),
    scarcity: [scarcityOf(cohort, propensity, 0), scarcityOf(cohort, propensity, 1)],
  };
}

/** The threshold is 0.02, or less for an arm that is rare everywhere: a trial that treats 1% has sound overlap. */
function scarcityOf({ sample }: ArmCohort, propensity: Float64Array, arm: Arm): Scarcity {
  const probability = arm ? propensity : propensity.map((e) => 1 - e);
  const threshold = Number((0.04 * Math.min(mean(probability), 0.5)).toPrecision(1));
  const isScarce = probability.map((value) => Number(value < threshold));
  const rows = isScarce.filter(Boolean).length;
  const unmatched = isScarce.filter((scarce, row) => scarce === 1 && sample.treated[row] !== arm).length;

  // Columns are centred, so their sums over these rows rank them once divided by their lengths.
  const { matrix, names } = sample.covariates;
  const sums = matrix.transposeTimes(isScarce);
  const shifts =
    rows === 0
      ? []
      : names.map((name, j) => ({
          name,
          shift: sums[j + 1] / Math.sqrt(mean(matrix.column(j + 1).map((x) => x * x))),
        }));
  const largest = shifts.sort((a, b) => Math.abs(b.shift) - Math.abs(a.shift)).at(0);
  return { threshold, rows, unmatched, marker: largest && { name: largest.name, high: largest.shift > 0 } };
}
