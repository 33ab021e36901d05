import type { Literal } from '../../model/model.js';
import type { CommonResult } from '../common/result.js';
import type { DosesFields } from '../doses/result.js';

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

export interface DistributionFields {
  distribution: InterventionalDistribution[];
  observed: Distribution;
  /** The edges of their bins, or for a discrete outcome its values. */
  bins: { edges: number[] } | { values: number[] };
}

/** The slopes and curves of several continuous causes are reported, and shown, as those of doses are. */
export type InterventionsFields = DistributionFields | DosesFields;
export type DistributionResult = CommonResult & DistributionFields;
