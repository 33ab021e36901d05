import type { Answer, Coefficient } from '../../estimators/answer.js';
import type { Strategy } from '../../model/analysis.js';
import type { Estimand, Literal, Scale } from '../../model/model.js';
import type { Reported } from '../../stats/inference/measures.js';
import type { CheckResult } from './check-result.js';

/** The mean outcome, or the risk, if the population had that arm. `rows` did have it. */
export interface ArmMean extends Reported {
  rows: number;
}

/** Of two arms. A run that an earlier release stored has none of these. */
export interface Compared {
  /** The large-sample standard error, where `se` is corrected for few rows or clusters. */
  uncorrectedSe?: number;
  arms?: { treated: ArmMean; control: ArmMean };
  /** Where the outcome has a ratio. The standard error of a ratio is that of its logarithm. */
  contrasts?: { difference: Reported; ratio?: Reported; odds?: Reported };
}

export interface Subgroup extends Compared {
  by: string;
  level: Literal;
  rows: number;
  value: number;
  se: number | null;
  interval: [number, number] | null;
  unreliable?: string[];
}

/** A test that the effect is the same in all rows or groups, and the terms in which it may vary. */
export interface Heterogeneity {
  /** Null where the rows or clusters are too few to test it. */
  p: number | null;
  projection: Coefficient[];
  /** Where `p` tests a line in the variables of `by`: its Wald χ². */
  statistic?: number;
  /** Beside that, the test that their groups have one effect, whatever its shape. */
  pOfGroups?: number | null;
}

/** The design of the rows that were used. */
export interface Survey {
  /** The variable or column of the sampling weights, and the effective sample size that they leave. */
  weights?: string;
  effectiveRows?: number;
  strata?: number;
  /** Sampling units less strata. */
  degreesOfFreedom?: number;
}

/** The fields that a result of any kind has, or may have. */
export interface CommonResult extends Answer, Compared {
  estimate: string;
  estimand: Estimand;
  estimator: string;
  /** The estimator with the options that were written: `ipw(trim: 0.05)`. */
  label: string;
  /** Every option's value, defaults included. */
  options: Record<string, Literal>;
  /** Of the estimator that did the work: what it is, and what it takes on trust beyond the graph. */
  method?: { title: string; citation: string };
  assumptions?: string[];
  /** For a binary outcome, the level whose chance is meant; for another, its `unit:`, or any that its doc comment ends with. */
  event?: Literal;
  unitOfOutcome?: string;
  isCount?: boolean;
  /** Of `value` and `interval`, for two arms. */
  scale?: Scale;
  /** The `label:` and the `unit:` of each of its variables that has one. */
  labels?: Record<string, string>;
  variableUnits?: Record<string, string>;
  /** Whom the number is about, in words. A run that an earlier release stored has none. */
  population?: string;
  /** The condition on the rows, as it is written. */
  where?: string;
  checks?: CheckResult[];
  /** Joint treatments, and their levels, are listed with commas. */
  treatment: string;
  outcome: string;
  /** Absent for a dose without `compare`, whose `value` is the effect of one unit more. */
  contrast?: { treated: Literal; control: Literal };
  /** The 95% interval. */
  interval: [number, number] | null;
  /** On simulated data: the estimand's true value, and its Monte Carlo error. */
  truth?: number;
  truthError?: number;
  rows: number;
  /** Rows left out for a missing value. */
  dropped: number;
  clusters?: number;
  survey?: Survey;
  /** How many completed data sets were pooled. */
  imputations?: number;
  /** Rows that lack their outcome, and are kept in the population. */
  missingOutcomes?: number;
  /** Rows left out by `where`, for a treatment level that is not compared, or for a sampling weight of 0. */
  excluded: number;
  strategy: Strategy;
  adjust: string[];
  through?: string[];
  instruments?: string[];
  seed: number;
  backend: string;
  seconds: number;
  notes: string[];
  subgroups?: Subgroup[];
  heterogeneity?: Heterogeneity;
  /** The folder of the stored run; null when it was not stored. */
  run: string | null;
}
