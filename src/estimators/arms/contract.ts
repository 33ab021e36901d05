// What an estimator of two arms is given, and gives.
import type { Sample } from '../../data/sample.js';
import type { Average } from '../../model/model.js';
import type { Measure } from '../../stats/inference/measures.js';
import type { Matrix } from '../../stats/matrix.js';
import type { RunContext } from '../../tasks/context.js';
import type { Answer, Coefficient } from '../answer.js';

/** The average effect is the sum of the values over that of the memberships, in all rows or in any subgroup. */
export interface Scores {
  values: Float64Array;
  /** The same for the control's mean. */
  ofControl: Float64Array;
  membership: Float64Array;
  /** The weight of each row's residual in its value. */
  weights: Float64Array;
  /** Each row's effect by models that did not see it. */
  heldOut?: Float64Array;
  /** Whether the models can differ between any groups of rows, so that a subgroup needs none of its own. */
  isFlexible?: boolean;
}

/** What an estimator of two arms returns. */
export interface Fit extends Answer, Measure {
  /** How the rows that it left out narrow the population: `with a propensity score up to 0.9`. */
  restrictions?: string[];
  scores?: Scores;
  /** The effect in some of the rows, by the models of them all, if that was asked for. */
  within?: (rows: Int32Array) => Fit;
  /** Of a model of the effect. */
  coefficients?: Coefficient[];
  /** Reasons to distrust the answer, which become diagnostics. */
  warnings?: string[];
  /** One for each row. */
  effects?: Float64Array;
  /** Plain data and typed arrays, for the estimator's `predict`. */
  model?: object;
}

export interface FitContext<Options> extends RunContext {
  estimand: Average;
  /** Whether to give an effect for each row, and a model that can give more. */
  wantsEffects: boolean;
  options: Options;
}

export type FitFunction<Options> = (sample: Sample, context: FitContext<Options>) => Fit | Promise<Fit>;

/** Applies a fit's `model` to rows of its design. */
export type PredictFunction = (model: never, x: Matrix, context: RunContext) => Float64Array | Promise<Float64Array>;

export interface ArmsEstimator<Options> {
  fit: FitFunction<Options>;
  predict?: PredictFunction;
}
