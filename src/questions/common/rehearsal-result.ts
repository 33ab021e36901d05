import type { Estimand } from '../../model/model.js';

/** How one estimator did against a known truth, as `rehearse --json` prints it. Each `…Error` is a Monte Carlo standard error. */
export interface Rehearsal {
  estimate: string;
  estimand: Estimand;
  estimator: string;
  label: string;
  outcome: string;
  /** Where the truth comes from. */
  basis: 'equations' | 'fitted' | 'resampling';
  truth: number;
  rows: number;
  seed: number;
  /** Those that gave an answer, and those that did not. */
  repeats: number;
  failures: number;
  bias: number;
  biasError: number;
  rmse: number;
  rmseError: number;
  /** Null for an estimator that has no interval. */
  coverage: number | null;
  coverageError: number | null;
  /** Of one fit. */
  seconds: number;
  secondsError: number;
  /** The first repeats' estimates, less the truth. */
  errors: number[];
  notes: string[];
}
