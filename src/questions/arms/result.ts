import type { Coefficient } from '../../estimators/answer.js';
import type { Literal } from '../../model/model.js';
import type { CommonResult } from '../common/result.js';

export interface EffectsSummary {
  sd: number;
  /** At 5%, 25%, 50%, 75% and 95%. */
  quantiles: number[];
  histogram: { from: number; to: number; rows: number }[];
  /** The effect against the covariate that accounts for most of its variation: some rows, and the means of all. */
  against?: { name: string; hasLevels: boolean; points: [Literal, number][]; means: [Literal, number][] };
}

/** Of one variable, or one of its levels, in one arm. A level has a count, and its mean is its share. */
export interface ArmSummary {
  mean: number | null;
  sd?: number;
  count?: number;
  /** Among the arm's rows, before any were dropped. */
  missing: number;
}

export interface Characteristic {
  name: string;
  level?: Literal;
  /** How many levels a category has, where they are too many to list. */
  levels?: number;
  treated: ArmSummary;
  control: ArmSummary;
  /** The standardised mean difference; and that under the estimator's weights or matches, if it has any. */
  before: number | null;
  after: number | null;
}

export interface FlowStep {
  step: 'file' | 'where' | 'other levels' | 'zero weight' | 'missing' | 'estimator' | 'unused';
  removed: number;
  /** Those that are left. */
  rows: number;
}

/** A run that an earlier release stored has neither. */
export interface Tables {
  table1?: { rows: { treated: number; control: number }; characteristics: Characteristic[] };
  flow?: FlowStep[];
}

export interface ArmsFields extends Tables {
  contrast: NonNullable<CommonResult['contrast']>;
  /** Of `g_estimation`'s model of the effect, where that has products. */
  coefficients?: Coefficient[];
  /** For `cate`. */
  effects?: EffectsSummary;
}

export type ArmsResult = CommonResult & ArmsFields;
