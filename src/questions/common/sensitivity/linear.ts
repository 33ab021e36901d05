// Omitted-variable bias in least squares (Cinelli and Hazlett, 2020), with any absorbed category as fixed effects.
import { absorbedIn, slopeColumnsOf } from '../../../data/design.js';
import type { Rows } from '../../../data/sample.js';
import { Cholesky } from '../../../stats/cholesky.js';
import { interval95, type Clusters } from '../../../stats/errors.js';
import { FixedEffectsRegression, withinLevels, type Levels } from '../../../stats/fixed-effects.js';
import { inferred } from '../../../stats/inference/linearisation.js';
import { LeastSquares } from '../../../stats/least-squares.js';
import { Matrix } from '../../../stats/matrix.js';
import { dot, pick } from '../../../stats/vector.js';
import { adjustedFor, type Sensitivity } from '../check-result.js';
import type { CommonResult } from '../result.js';
import { benchmarksOf, shareWithFactor, type Strength } from './benchmarks.js';
import type { Group } from './groups.js';

/** Rows that all have an outcome, and their treatment as a number. */
export interface Regression extends Pick<Rows, 'covariates' | 'outcome' | 'clusters'> {
  exposure: Float64Array;
}

export type LinearBounds = Omit<Sensitivity, 'eValue' | 'eValueOfInterval' | 'nonparametric'>;

/** A variable with more columns than this explains much by chance alone, and that part is not counted. */
const manyColumns = 10;

const squared = (values: Float64Array): number => dot(values, values);

/** For each group of columns: the sum of squares that it explains, given all the others, over that which is left. */
function gainsOf(x: Matrix, y: Float64Array, groups: Group[]): number[] {
  const factor = new Cholesky(x.gram(new Float64Array(x.rows).fill(1)));
  const { coefficients, residuals } = new LeastSquares(x).project(y);
  return groups.map(({ columns }) => {
    const inverse = Matrix.ofColumns(
      Array.from(columns, (j) => pick(factor.solve(new Float64Array(x.columns).fill(1, j, j + 1)), columns)),
    );
    const own = pick(coefficients, columns);
    return dot(own, new Cholesky(inverse).solve(own)) / squared(residuals) || 0;
  });
}

/** Their Eq. 22, with the exact factor of its appendix. `gains` are in the treatment, and in the outcome given it. */
function strengthOf(
  { name, together }: Pick<Group, 'name' | 'together'>,
  gains: number[],
  columns: number,
  freedom: number,
): Strength {
  const byChance = columns > manyColumns ? columns / freedom : 0;
  const [ofTreatment, ofOutcome] = gains.map((gain) => Math.max((gain - byChance) / (1 + byChance), 0));
  const share = ofTreatment / (1 + ofTreatment);
  return {
    name,
    together,
    ofTreatment,
    ofOutcomeAt(times) {
      // Given the treatment, the confounder and the variable are correlated, as both are its causes.
      const induced = Math.min((times * share * ofTreatment) / Math.max(1 - times * share, 0) || 0, 0.999);
      return ((Math.sqrt(times) + Math.sqrt(induced)) ** 2 / (1 - induced)) * ofOutcome;
    },
  };
}

/** Their Eq. 18, for an estimate that is `critical` errors from being explained. */
function robustnessValueOf({ value, se, freedom }: Sensitivity['linear'], critical = 0): number {
  const [whole, needed] = [Math.abs(value / se) / Math.sqrt(freedom), critical / Math.sqrt(freedom - 1)];
  // Past this, explaining more of the outcome would narrow the interval.
  if (whole > needed && whole * needed > 1) return (whole ** 2 - needed ** 2) / (1 + whole ** 2);
  return shareWithFactor(whole - needed);
}

/** Half the width of the treatment's interval by CR2. */
function clusteredMargin({ covariates, exposure, outcome }: Regression, levels: Levels, clusters: Clusters): number {
  const columns = [...slopeColumnsOf(covariates.matrix), exposure];
  const model = new FixedEffectsRegression(columns, outcome, levels);
  const loadings = model.loadingsOn(new Float64Array(columns.length).fill(1, -1));
  const influence = loadings.map((loading, row) => loading * model.residuals[row]);
  const { se, degreesOfFreedom } = inferred({ value: 0, noise: { hat: model.hat, loadings, influence } }, clusters);
  return interval95(0, se, degreesOfFreedom)[1];
}

/** Undefined where the regression leaves no variance. */
export function linearBounds(
  regression: Regression,
  groups: Group[],
  answer: Pick<CommonResult, 'interval'>,
): LinearBounds | undefined {
  const { covariates, clusters } = regression;
  const { matrix } = covariates;
  const absorbed = absorbedIn(covariates);
  const levels = absorbed ?? { of: new Int32Array(matrix.rows), count: 1 };
  const within = (values: Float64Array): Float64Array => withinLevels(values, levels);
  const x = absorbed ? Matrix.ofColumns([matrix.column(0), ...slopeColumnsOf(matrix).map(within)]) : matrix;
  const [exposure, outcome] = [regression.exposure, regression.outcome].map(within);

  const model = new LeastSquares(x);
  const [ofExposure, ofOutcome] = [exposure, outcome].map((own) => model.project(own).residuals);
  const value = dot(ofExposure, ofOutcome) / squared(ofExposure);
  const left = [ofExposure, ofOutcome.map((own, row) => own - value * ofExposure[row])].map(squared);
  const effects = new Set(levels.of).size - 1;
  const freedom = matrix.rows - model.rank - effects - 1;
  const linear = { value, freedom, se: Math.sqrt(left[1] / freedom / left[0]) };
  if (freedom < 2 || !(linear.se > 0) || !Number.isFinite(value + linear.se)) return undefined;
  const critical = clusters
    ? clusteredMargin(regression, levels, clusters) / linear.se
    : interval95(0, 1, freedom - 1)[1];

  const gains = [gainsOf(x, exposure, groups), gainsOf(x.withColumns([exposure]), outcome, groups)];
  const strengths = groups.map((group, k) =>
    strengthOf(group, [gains[0][k], gains[1][k]], group.columns.length, freedom),
  );
  if (absorbed) {
    const without = [
      new LeastSquares(matrix).project(regression.exposure),
      new LeastSquares(matrix.withColumns([regression.exposure])).project(regression.outcome),
    ].map(({ residuals }, end) => squared(residuals) / left[end] - 1);
    strengths.push(strengthOf({ name: absorbed.label }, without, effects, freedom));
  }

  const excludesZero = ([low, high]: number[]): boolean => (value < 0 ? high < 0 : low > 0);
  return {
    linear,
    robustnessValue: robustnessValueOf(linear),
    robustnessValueOfInterval: robustnessValueOf(linear, critical),
    benchmarks: benchmarksOf(strengths, (ofTreatment, ofResponse) => {
      const adjusted = adjustedFor(linear, ofTreatment, ofResponse);
      // Their Eq. 12.
      const se = linear.se * Math.sqrt((((1 - ofResponse) / (1 - ofTreatment)) * freedom) / (freedom - 1));
      const interval: [number, number] = [adjusted - critical * se, adjusted + critical * se];
      // The estimator's own interval also allows for unequal variances, few events and imputation.
      const moved = answer.interval?.map((end) => end + adjusted - value) ?? interval;
      return { adjusted, interval, holds: excludesZero(interval) && excludesZero(moved) };
    }),
  };
}
