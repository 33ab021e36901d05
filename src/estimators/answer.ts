// What any estimator can show of its work.
import type { TrainingCurve } from '../tasks/progress.js';

/** Rows of each arm by propensity; bin `i` runs from `i / bins` to `(i + 1) / bins`. */
export interface OverlapHistogram {
  treated: number[];
  control: number[];
}

/** A covariate's standardised mean difference between the arms, before and after weighting. */
export interface CovariateBalance {
  name: string;
  before: number;
  after: number;
}

/** How strongly each latent responds to each variable, beside its response to all of them. */
export interface FactorTable {
  variables: string[];
  latents: string[];
  /** A row for each variable. */
  ratios: number[][];
}

export interface Coefficient {
  name: string;
  value: number;
  se: number | null;
}

/** Some rows, placed by a latent variable that was recovered. */
export interface LatentView {
  name: string;
  caption: string;
  axes: [string, string];
  groups: { label: string; points: [number, number][] }[];
}

/** The part of a fit that its result repeats. */
export interface Answer {
  value: number;
  /** Null where the method has no honest standard error. */
  se: number | null;
  /** The estimator that `auto` chose. */
  chosen?: string;
  /** Rows that the estimator left out: by `trim:`, by a caliper, or in a level that has one arm. */
  trimmed?: number;
  /** What did the arithmetic, when it is not plain float64. */
  backend?: string;
  /** Which of Causeway's own kernels ran, such as `avx2`. */
  instructionSet?: string;
  /** The effective sample size, and the largest share of the weight that one row has. */
  weights?: { effectiveRows: number; largestShare: number };
  /** By its own propensity score, weights or matches, on the rows that it used. */
  overlap?: OverlapHistogram;
  balance?: CovariateBalance[];
  training?: TrainingCurve;
  /** How many rows were matched to each number of neighbours. */
  neighbours?: { k: number; rows: number }[];
  factors?: FactorTable;
  latent?: LatentView;
  /** The 95% set that holds however weak the instruments are, as stretches. An end is null where there is none. */
  andersonRubin?: [number | null, number | null][];
  metrics?: Record<string, number>;
  /** Why its interval cannot be trusted. They become the warning `unreliable`. */
  unreliable?: string[];
  /** What a reader must know to interpret the number. */
  notes?: string[];
}
