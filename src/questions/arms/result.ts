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

export interface ArmsFields {
  contrast: NonNullable<CommonResult['contrast']>;
  /** For `cate`. */
  effects?: EffectsSummary;
}

export type ArmsResult = CommonResult & ArmsFields;
