import type { Coefficient } from '../../estimators/answer.js';
import type { Literal, Preference } from '../../model/model.js';
import type { CommonResult } from '../common/result.js';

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

/** Of an `ate`. Which of them it has depends on its estimator, and on the doses. */
export interface SlopeFields {
  /** With the intercept first. */
  coefficients?: Coefficient[];
  doseEffects?: DoseEffect[];
  shapes?: CurveShape[];
}

export interface CurveFields extends SlopeFields {
  curve: CurvePoint[];
  doses: DoseView[];
  /** Which outcomes make a treatment and dose the best. Several causes have no best. */
  prefer?: Preference;
}

export type DosesFields = SlopeFields | CurveFields;
export type CurveResult = CommonResult & CurveFields;
export type DosesResult = CommonResult & DosesFields;
