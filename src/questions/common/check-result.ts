// What the checks of an answer give.
import type { CheckName } from '../../model/checks.js';

/** How many times as strong as an observed variable a hidden confounder is taken to be. */
export const multiples = [1, 2, 3];

export interface Scenario {
  times: number;
  ofTreatment: number;
  ofOutcome: number;
  adjusted: number;
  interval: [number, number];
  /** Whether the effect still differs from zero. */
  holds: boolean;
}

/** A hidden confounder as strong as one observed variable: the shares of the variance left in each end that it would explain. */
export interface Benchmark {
  name: string;
  /** Closely correlated variables that are taken as one. */
  together?: string[];
  ofTreatment: number;
  ofOutcome: number;
  /** The estimate, with the most bias that it could cause taken off. */
  adjusted: number;
  /** At each multiple of that strength which can exist. A run that an earlier release stored has none. */
  multiples?: Scenario[];
}

/** About the estimator's own answer. A share of the treatment is here one of the Riesz representer's second moment. */
export interface NonparametricBounds extends Pick<
  Sensitivity,
  'robustnessValue' | 'robustnessValueOfInterval' | 'benchmarks'
> {
  value: number;
  residualVariance: number;
  representerMoment: number;
}

export interface Sensitivity {
  /** The share of both ends' variance that would bring the linear estimate to zero, and its interval to zero. */
  robustnessValue: number;
  robustnessValueOfInterval: number;
  /** The treatment's coefficient in least squares on the adjustment terms, with its classical standard error and degrees of freedom. */
  linear: { value: number; se: number; freedom: number };
  /** For the linear estimate, the strongest first. */
  benchmarks: Benchmark[];
  eValue: number | null;
  eValueOfInterval: number | null;
  /** Where it is present, the verdict rests on it. */
  nonparametric?: NonparametricBounds;
}

export interface CheckResult extends Partial<Sensitivity> {
  name: CheckName;
  verdict: 'pass' | 'fail' | 'inconclusive';
  expected: string;
  found: string;
  /** The mean and the standard deviation of the estimates that were made again, and how many were. */
  value?: number;
  sd?: number;
  repeats?: number;
  /** The least multiple of a benchmark at which the interval reaches zero. */
  stopsAt?: number;
}

/** A confounder's greatest bias is this times a scale that the data give. */
export function biasFactor(ofTreatment: number, ofOutcome: number): number {
  return Math.sqrt((ofOutcome * ofTreatment) / (1 - ofTreatment));
}

export type Bounds = Omit<NonparametricBounds, 'residualVariance' | 'representerMoment'> & { scale: number };

/** Those that the verdict rests on. */
export function boundsOf({ nonparametric, linear, ...ofLinear }: Sensitivity): Bounds {
  return nonparametric
    ? { ...nonparametric, scale: Math.sqrt(nonparametric.residualVariance * nonparametric.representerMoment) }
    : { ...ofLinear, value: linear.value, scale: linear.se * Math.sqrt(linear.freedom) };
}

/** Eq. 13 of Cinelli and Hazlett (2020), with the bias taken towards zero. */
export function adjustedFor(
  { value, se, freedom }: Sensitivity['linear'],
  ofTreatment: number,
  ofOutcome: number,
): number {
  return value - (value < 0 ? -1 : 1) * se * Math.sqrt(freedom) * biasFactor(ofTreatment, ofOutcome);
}
