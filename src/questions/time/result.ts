import type { Literal } from '../../model/model.js';
import type { CommonResult } from '../common/result.js';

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

export interface TimeFields {
  trajectory: TrajectoryPoint[];
  differences: PlanDifference[];
  unit: UnitView;
  /** How many units the plans are followed in, and how many end before the others. */
  units: number;
  dropouts: number;
  /** Whether the first outcome is an event that ends a unit's rows, and its risk is cumulative. */
  isCumulative?: boolean;
}

export type TimeResult = CommonResult & TimeFields;
