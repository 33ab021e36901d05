import type { Literal } from '../model/model.js';
import { clustersOf, type Clusters } from '../stats/errors.js';
import { indicesWhere, pick } from '../stats/vector.js';
import type { Design } from './design.js';
import { systemOn, type System } from './system.js';

/** The rows of one estimate, with no missing value: all that an estimator sees. */
export interface Rows {
  rows: number;
  covariates: Design;
  outcome: Float64Array;
  /** A binary outcome is 0 or 1, and effects on it are differences in probability. */
  outcomeType: 'continuous' | 'binary';
  /** Errors, folds and resamples keep these whole. */
  clusters?: Clusters;
  /** For an estimator that models more than the adjustment set. */
  system?: System;
}

export interface Sample extends Rows {
  /** 1 for a treated row and 0 for a control. An estimator that serves `levels` may also get 2, 3, … for the others. */
  treated: Float64Array;
}

export interface DoseLevel {
  /** Null when the dose is not of a treatment. */
  label: Literal | null;
  hasDose: boolean;
  /** The least and the greatest dose observed. */
  range: [number, number];
  /** All the doses that occur, ascending, when they are few. */
  values?: number[];
}

export interface DoseSample extends Rows {
  /** An index into `levels`. */
  level: Float64Array;
  dose: Float64Array;
  levels: DoseLevel[];
}

export type Arm = 0 | 1;
export const armNames = ['control', 'treated'] as const;

export function rowsOfArm({ rows, treated }: Pick<Sample, 'rows' | 'treated'>, arm: Arm): Int32Array {
  return indicesWhere(rows, (row) => treated[row] === arm);
}

export function levelCountOf({ treated }: Pick<Sample, 'treated'>): number {
  return 1 + treated.reduce((most, level) => Math.max(most, level), 1);
}

export function subsample(sample: Sample, rows: Int32Array): Sample {
  return {
    rows: rows.length,
    covariates: { ...sample.covariates, matrix: sample.covariates.matrix.pickRows(rows) },
    treated: pick(sample.treated, rows),
    outcome: pick(sample.outcome, rows),
    outcomeType: sample.outcomeType,
    clusters: sample.clusters && clustersOf(pick(sample.clusters.of, rows)),
    system: sample.system && systemOn(sample.system, rows),
  };
}
