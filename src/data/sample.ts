import type { Literal } from '../model/model.js';
import { clustersOn, type Clusters } from '../stats/errors.js';
import { indicesWhere, pick } from '../stats/vector.js';
import { withMeanOne } from '../stats/weights.js';
import { designOn, type Design } from './design.js';
import { systemOn, type System } from './system.js';

/** The rows of one estimate, with no missing value: all that an estimator sees. */
export interface Rows {
  rows: number;
  covariates: Design;
  /** The terms that were written as products with the treatment, in their own units. */
  modifiers?: { name: string; values: Float64Array }[];
  outcome: Float64Array;
  /** A binary outcome is 0 or 1, and effects on it are differences in probability. */
  outcomeType: 'continuous' | 'binary';
  /** Where some outcomes are missing: 1 for each that is not. The others hold an imputed value. */
  recorded?: Float64Array;
  /** Errors and resamples keep these whole, and so do folds where they can. */
  clusters?: Clusters;
  /** Sampling weights, all above 0, with a mean of 1. Only an estimator that takes them is given any. */
  weights?: Float64Array;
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

/** Each row's arm where its outcome is recorded, and otherwise a code that is neither arm's. */
export function recordedArms({ treated, recorded }: Pick<Sample, 'treated' | 'recorded'>): Float64Array {
  return recorded ? treated.map((arm, row) => (recorded[row] ? arm : 2)) : treated;
}

/** The clusters, if each of them is all in one arm. They, and not the rows, are then what chance assigned. */
export function treatedWhole({ treated, clusters }: Pick<Sample, 'treated' | 'clusters'>): Clusters | undefined {
  const arms = new Float64Array(clusters?.count ?? 0);
  clusters?.of.forEach((cluster, row) => (arms[cluster] = treated[row]));
  return clusters?.of.every((cluster, row) => arms[cluster] === treated[row]) ? clusters : undefined;
}

export function levelCountOf({ treated }: Pick<Sample, 'treated'>): number {
  return 1 + treated.reduce((most, level) => Math.max(most, level), 1);
}

export function subsample<Own extends Design>(
  sample: Sample & { covariates: Own },
  rows: Int32Array,
): Sample & { covariates: Own } {
  return {
    rows: rows.length,
    covariates: designOn(sample.covariates, rows),
    modifiers: sample.modifiers?.map(({ name, values }) => ({ name, values: pick(values, rows) })),
    treated: pick(sample.treated, rows),
    outcome: pick(sample.outcome, rows),
    outcomeType: sample.outcomeType,
    recorded: sample.recorded && pick(sample.recorded, rows),
    clusters: sample.clusters && clustersOn(sample.clusters, rows),
    weights: sample.weights && withMeanOne(pick(sample.weights, rows)),
    system: sample.system && systemOn(sample.system, rows),
  };
}

/** 1 in the rows that a model of the outcome is fitted on: those of either arm that have one. */
export function fittedRowsOf(sample: Sample): Float64Array {
  return recordedArms(sample).map((arm) => Number(arm <= 1));
}

/** Each value times its row's sampling weight. */
export function weighted({ weights }: Pick<Rows, 'weights'>, values: Float64Array): Float64Array {
  return weights ? values.map((value, row) => value * weights[row]) : values;
}
