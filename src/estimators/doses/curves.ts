// What an estimator of doses is given, and gives.
import type { DoseLevel, DoseSample } from '../../data/sample.js';
import type { Measure } from '../../stats/inference/measures.js';
import { Matrix } from '../../stats/matrix.js';
import { quantileOf } from '../../stats/quantiles.js';
import { indicesWhere } from '../../stats/vector.js';
import type { RunContext } from '../../tasks/context.js';
import type { Answer, Coefficient } from '../answer.js';
import { profileOfLevel } from './profile.js';

export type CurveContext<Options> = RunContext & { options: Options };

/** A weighted sum of points on the average curves: one point, the difference of two, or a mean slope. */
export type Combination = { level: number; dose: number; weight: number }[];

export interface CurveFit extends Omit<Answer, 'value' | 'se'> {
  estimate: (combination: Combination) => Measure;
  /** Why the interval of this contrast cannot be trusted, beside what holds for all. */
  doubtsOf?: (combination: Combination, measure: Measure) => string[];
  /** The value alone, where that is quicker. */
  meanOf?: (combination: Combination) => number;
  /** Whether it allows the curve no bend. */
  isStraight?: boolean;
  coefficients?: Coefficient[];
  /** Reasons to distrust the answer, which become diagnostics. */
  warnings?: string[];
  /** Plain data and typed arrays, for the estimator's `respond`. */
  model: object;
}

/** Doses of one level, with a row for each row of `x`, and any number of columns. */
export interface Query {
  x: Matrix;
  level: number;
  doses: Matrix;
}

export interface DoseEstimator<Options> {
  fit: (sample: DoseSample, context: CurveContext<Options>) => Promise<CurveFit>;
  /** The expected outcome at each dose of each query. */
  respond: (model: never, queries: Query[], context: RunContext) => Matrix[] | Promise<Matrix[]>;
}

export function rowsOfLevel({ rows, level }: Pick<DoseSample, 'rows' | 'level'>, code: number): Int32Array {
  return indicesWhere(rows, (row) => level[row] === code);
}

/** Ascending doses that cover a level: all that occur if they are few, and otherwise both even steps and quantiles. */
export function gridOf(sample: DoseSample, code: number, steps = 20): Float64Array {
  const {
    hasDose,
    range: [low, high],
    values,
  } = sample.levels[code];
  if (!hasDose || values) return Float64Array.from(values ?? [low]);
  const { sorted, isWhole, floor } = profileOfLevel(sample, code);
  const curved = sorted.subarray(floor?.rows);
  const even = Array.from({ length: steps + 1 }, (_, i) => (i === steps ? high : low + ((high - low) * i) / steps));
  const quantiles = even.slice(1).map((_, i) => quantileOf(curved, (i + 0.5) / steps));
  return Float64Array.from(
    new Set([...even, ...quantiles, curved[0]].map((dose) => (isWhole ? Math.round(dose) : dose))),
  ).sort();
}

/** The same doses for each row. */
export function atDoses(x: Matrix, level: number, grid: Float64Array): Query {
  const doses = new Matrix(x.rows, grid.length);
  for (let row = 0; row < x.rows; row++) doses.row(row).set(grid);
  return { x, level, doses };
}

/** 0 at the least dose seen, and 1 at the greatest. */
export function unitDose({ hasDose, range: [low, high] }: DoseLevel, dose: number): number {
  return hasDose ? (dose - low) / (high - low) : 0;
}

/** Straight between the grid's points, and on past its ends. */
export function interpolate(grid: Float64Array, values: Float64Array, dose: number): number {
  if (grid.length === 1) return values[0];
  let above = 1;
  while (above < grid.length - 1 && grid[above] < dose) above++;
  return (
    values[above - 1] +
    ((values[above] - values[above - 1]) * (dose - grid[above - 1])) / (grid[above] - grid[above - 1])
  );
}
