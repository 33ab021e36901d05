// An estimate and its uncertainty, before they become an interval.

export interface Measure {
  value: number;
  /** Null where the method has no honest standard error. */
  se: number | null;
  /** The degrees of freedom of the interval, when it is not a normal one. */
  degreesOfFreedom?: number;
  /** What each cluster adds to the error, by its number in the whole sample. */
  byCluster?: Map<number, number>;
  /** Of the estimate's distribution, as its influence values show it. */
  skewness?: number;
  /** For a difference of two risks: the control's and the treated arm's. */
  risks?: Risk[];
  /** For a difference of two arms: their means, in the same order. */
  means?: Mean[];
  /** The large-sample standard errors of that difference and of those means, with no correction for few rows or clusters. */
  uncorrected?: { se: number; ofMeans: number[] };
}

export interface Mean extends Pick<Measure, 'value' | 'se' | 'degreesOfFreedom' | 'byCluster'> {
  /** Of the arm, where the estimator left some out. */
  rows?: number;
}

export interface Reported {
  value: number;
  se: number | null;
  interval: [number, number] | null;
}

export interface Risk {
  value: number;
  se: number;
  degreesOfFreedom?: number;
  /** Kish's effective sample size of the rows that it rests on. */
  effectiveRows: number;
}

/** Parts a fit into its measure, which becomes a value and an interval, and all that its result repeats. */
export function splitMeasure<Whole extends Measure>(whole: Whole): [Measure, Omit<Whole, keyof Measure>] {
  const { value, se, degreesOfFreedom, byCluster, skewness, risks, means, uncorrected, ...rest } = whole;
  return [{ value, se, degreesOfFreedom, byCluster, skewness, risks, means, uncorrected }, rest];
}
