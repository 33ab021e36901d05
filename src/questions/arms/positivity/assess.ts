import { rowsOfArm, type Arm } from '../../../data/sample.js';
import { fitPropensity } from '../../../estimators/arms/propensity.js';
import { indicesWhere, pick, sum, sumOver } from '../../../stats/vector.js';
import { weightedMean } from '../../../stats/weights.js';
import type { ArmCohort } from '../cohort.js';
import { RegionFinder, rowsIn, type Region } from './regions.js';

/** Rows in which one arm is all but impossible. */
export interface Scarcity {
  /** The probability of that arm below which a row counts. */
  threshold: number;
  /** All such rows, and those of them that are in the other arm. */
  rows: number;
  unmatched: number;
  /** The same two, as shares of the population and of that other arm. */
  share: number;
  unmatchedShare: number;
  /** The covariate on which they differ most from the others. */
  marker?: { name: string; high: boolean };
}

/** What the data say of positivity, whatever the estimand. It holds no place in the text, so it can be cached. */
export interface Assessment {
  rows: number;
  armRows: [number, number];
  isWeighted: boolean;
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
    sumOver(arms[arm].length, (i) => Number(Math.abs(1 - arm - propensity[arms[arm][i]]) >= certain));
  let separation: Assessment['separation'];
  if (rule) separation = { rows: rowsIn(rule), regions: rule };
  else if (fixesBothArms(predicted)) separation = { rows: predicted(0) + predicted(1), regions: [] };

  return {
    rows: sample.rows,
    armRows: [arms[0].length, arms[1].length],
    isWeighted: sample.weights !== undefined,
    separation,
    regions: partitions.flat(),
    scarcity: [scarcityOf(cohort, propensity, 0), scarcityOf(cohort, propensity, 1)],
  };
}

/** The threshold is 0.02, or less for an arm that is rare everywhere: a trial that treats 1% has sound overlap. */
function scarcityOf({ sample }: ArmCohort, propensity: Float64Array, arm: Arm): Scarcity {
  const { treated, weights } = sample;
  const usual = Math.abs(1 - arm - weightedMean(propensity, weights));
  const threshold = Number((0.04 * Math.min(usual, 0.5)).toPrecision(1));
  const scarce = indicesWhere(sample.rows, (row) => (arm ? propensity[row] : 1 - propensity[row]) < threshold);
  const others = scarce.filter((row) => treated[row] !== arm);
  const sizeOf = (rows: Int32Array): number => (weights ? sum(pick(weights, rows)) : rows.length);
  const counts = {
    threshold,
    rows: scarce.length,
    unmatched: others.length,
    share: sizeOf(scarce) / sample.rows,
    unmatchedShare: sizeOf(others) / sizeOf(rowsOfArm(sample, arm ? 0 : 1)),
  };
  if (scarce.length === 0) return counts;

  // Columns are centred, so their sums over these rows rank them once divided by their lengths.
  const { matrix, names } = sample.covariates;
  const sums = new Float64Array(matrix.columns);
  for (const row of scarce) matrix.row(row).forEach((value, j) => (sums[j] += value));
  const lengths = matrix.columnLengths();
  const shifts = names.map((name, j) => ({ name, shift: sums[j + 1] / lengths[j + 1] }));
  const largest = shifts.sort((a, b) => Math.abs(b.shift) - Math.abs(a.shift)).at(0);
  return { ...counts, marker: largest && { name: largest.name, high: largest.shift > 0 } };
}
