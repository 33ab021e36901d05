import type { Answer, Coefficient } from '../../estimators/answer.js';
import type { Strategy } from '../../model/analysis.js';
import type { Estimand, Literal, Preference } from '../../model/model.js';
import type { ImageGrid } from '../../tasks/progress.js';
import type { CheckResult } from './check-result.js';

/** How well the data cover the doses of one treatment. */
export interface DoseSupport {
  treatment: Literal | null;
  rows: number;
  /** The share of the dose's variance that the covariates explain. */
  explained: number;
  effectiveRows: number;
  supported: [number, number][];
  /** The rest of the declared, or else the observed, range; and the share of the rows that lie in it. */
  unsupported: [number, number][];
  unsupportedShare: number;
  /** Where a step of one unit from a dose that many rows have ends short of any data: that dose, and the next. */
  gapAboveFloor?: [number, number];
}

export interface Subgroup {
  by: string;
  level: Literal;
  rows: number;
  value: number;
  se: number | null;
  interval: [number, number] | null;
  unreliable?: string[];
}

export interface EffectsSummary {
  sd: number;
  /** At 5%, 25%, 50%, 75% and 95%. */
  quantiles: number[];
  histogram: { from: number; to: number; rows: number }[];
  /** The effect against the covariate that accounts for most of its variation: some rows, and the means of all. */
  against?: { name: string; hasLevels: boolean; points: [Literal, number][]; means: [Literal, number][] };
}

/** A test that the effect is the same in all rows or groups, and the terms in which it may vary. */
export interface Heterogeneity {
  /** Null where the rows or clusters are too few to test it. */
  p: number | null;
  projection: Coefficient[];
}

/** The mean outcome if all rows had this treatment and dose. Each is null where there is none. */
export interface CurvePoint {
  treatment: Literal | null;
  dose: number | null;
  value: number;
  se: number | null;
  interval: [number, number] | null;
  /** Whether enough rows could have had this dose. */
  supported: boolean;
  truth?: number;
}

/** One treatment's own effect: of one unit more and, where many rows have its least dose, of any more and of one unit more above it. */
export interface DoseEffect {
  treatment: Literal | null;
  kind: 'slope' | 'any' | 'slopeAbove';
  /** That least dose. */
  floor?: number;
  value: number;
  se: number | null;
  interval: [number, number] | null;
  truth?: number;
}

/** What the errors of one treatment's curve show of its shape, and the points that show it. */
export interface CurveShape {
  treatment: Literal | null;
  shape: 'rises' | 'falls' | 'rises to a plateau' | 'falls to a plateau' | 'inverted U' | 'U' | 'waves' | 'flat';
  points: CurvePoint[];
  /** Whether the estimator allows it no bend. */
  isStraight?: boolean;
}

/** One treatment's part of an answer on doses: the data of its plots, and the rows for which it is best. */
export interface DoseView {
  /** A level of the treatment or, among several continuous causes, the name of one. */
  treatment: Literal | null;
  isCause?: boolean;
  /** The average curve over the observed range. */
  band: CurvePoint[];
  /** Whether the band's first dose is one that many rows have, above which the curve may jump. */
  hasFloor?: boolean;
  /** Quantiles of the observed doses. */
  rug: number[];
  unsupported: [number, number][];
  /** A few rows' own curves, at the doses of the band. */
  rowCurves: { row: number; values: number[] }[];
  /** The share of rows for which this treatment is best, and each best dose with its share. */
  best: { share: number; doses: { dose: number; share: number }[] };
}

/** The outcome's distribution: as observed, or under one intervention. */
export interface Distribution {
  mean: number;
  sd: number;
  /** At 5%, 25%, 50%, 75% and 95%. */
  quantiles: number[];
  /** The share in each of the result's `bins`. */
  shares: number[];
}

export interface InterventionalDistribution extends Distribution {
  /** The treatment's value; those of several are listed with commas. */
  at: Literal;
  /** Of the mean. */
  se: number | null;
  truth?: Distribution;
}

/** The mean outcome at one step of a plan, counted from 1. */
export interface TrajectoryPoint {
  plan: string;
  step: number;
  outcome: string;
  value: number;
  se: number | null;
  interval: [number, number] | null;
  /** How many units ever follow the plan this far. */
  followers: number;
  truth?: number;
}

/** The first plan's mean, less another's. */
export interface PlanDifference extends Omit<TrajectoryPoint, 'followers'> {
  against: string;
}

/** One unit's history, whose last step is 0, and its forecasts by step and outcome. */
export interface UnitView {
  name: Literal;
  history: { step: number; time: Literal; treatments: Literal[]; outcomes: (number | null)[] }[];
  forecasts: { plan: string; outcomes: number[][] }[];
}

/** One estimator's answer to one estimate, as `run --json` prints it. */
export interface Result extends Answer {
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
  /** For a binary outcome, the level whose chance is meant; for another, any unit that its doc comment ends with. */
  event?: Literal;
  unitOfOutcome?: string;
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
  /** How many completed data sets were pooled. */
  imputations?: number;
  /** Rows that lack their outcome, and are kept in the population. */
  missingOutcomes?: number;
  /** Rows left out by `where`, or for a treatment level that is not compared. */
  excluded: number;
  strategy: Strategy;
  adjust: string[];
  through?: string[];
  instruments?: string[];
  seed: number;
  backend: string;
  seconds: number;
  notes: string[];
  curve?: CurvePoint[];
  /** With the intercept first. */
  coefficients?: Coefficient[];
  doses?: DoseView[];
  doseEffects?: DoseEffect[];
  shapes?: CurveShape[];
  distribution?: InterventionalDistribution[];
  observed?: Distribution;
  grids?: ImageGrid[];
  trajectory?: TrajectoryPoint[];
  differences?: PlanDifference[];
  unit?: UnitView;
  /** How many units the plans are followed in, and how many end before the others. */
  units?: number;
  dropouts?: number;
  /** Whether the first outcome is an event that ends a unit's rows, and its risk is cumulative. */
  isCumulative?: boolean;
  /** The edges of the bins of those, or for a discrete outcome its values. */
  bins?: { edges: number[] } | { values: number[] };
  /** Which outcomes make a treatment and dose the best. */
  prefer?: Preference;
  subgroups?: Subgroup[];
  heterogeneity?: Heterogeneity;
  effects?: EffectsSummary;
  /** The folder of the stored run; null when it was not stored. */
  run: string | null;
}
