// How far a linear model's estimate moves when a covariate's numbers are read as levels: a Hausman (1978) contrast.
import type { RowAccount } from '../../cohort/measure.js';
import type { Series } from '../../data/series.js';
import { clustersOf, standardError, type Clusters } from '../../stats/errors.js';
import { LeastSquares } from '../../stats/least-squares.js';
import { Matrix } from '../../stats/matrix.js';
import { normalScores } from '../../stats/quantiles.js';
import { Random } from '../../stats/random.js';
import { dot, indicesWhere, pick } from '../../stats/vector.js';

export interface CategoryShift {
  /** The estimate with the levels, less that with the number. */
  shift: number;
  isBeyondChance: boolean;
  /** The standard errors of the estimate with the number, and with the levels. */
  errors: [number, number];
}

export interface Candidate {
  series: Series;
  /** Whether the model that reads it as a number may bend, so that only a jagged pattern counts. */
  isCurved: boolean;
  isCluster: boolean;
}

/** It runs as the user types, so a large study is judged on some of its rows and columns. */
const most = { columns: 120, rows: 50_000, products: 3e8 };
const fewestRows = 2000;
/** A category with more levels is absorbed, not expanded. */
const mostExpanded = 50;
const sweeps = 12;
const criticalZ = 3;

interface Regression {
  outcome: Float64Array;
  exposure: Float64Array;
  /** The exposure itself, unless the strategy has an instrument. */
  instrument: Float64Array;
  covariates: Float64Array[];
  absorbed: Clusters[];
}

/** The rows, with the treatment as a number and as any further columns. */
export interface Exposed extends RowAccount {
  exposures: Float64Array[];
}

/** Undefined where the levels leave the treatment no variation. */
export function categoryShifts(cohort: Exposed, candidates: Candidate[]): (CategoryShift | undefined)[] {
  if (candidates.length === 0) return [];
  const { sample } = cohort;
  const width = Math.min(sample.covariates.matrix.columns, most.columns) + 4;
  const affordable = Math.min(most.rows, Math.max(fewestRows, most.products / candidates.length / width ** 2));
  const all = indicesWhere(sample.rows);
  const rows = sample.rows > affordable ? new Random(1, 'categories').shuffle(all).slice(0, affordable).sort() : all;
  const regression = regressionOf(cohort, rows, candidates);
  const clusters = sample.clusters && clustersOf(pick(sample.clusters.of, rows));
  const straight = fit(regression);
  // Errors are given for all the rows.
  const scale = clusters ? 1 : Math.sqrt(rows.length / sample.rows);

  return candidates.map(({ series, isCurved, isCluster }) => {
    const values = pick(series.values, rows);
    const asNumber = isCurved
      ? fit({ ...regression, covariates: [...regression.covariates, ...curveOf(values)] })
      : straight;
    const asLevels = fit({ ...regression, absorbed: [...regression.absorbed, clustersOf(values)] });
    if (!asNumber || !asLevels) return undefined;
    const shift = asLevels.value - asNumber.value;
    const errorOf = (own: Fit): number => scale * standardError(influenceOf(own), clusters);
    return {
      shift,
      isBeyondChance: isBeyondChance(asNumber, asLevels, isCluster ? undefined : clusters),
      errors: [errorOf(asNumber), errorOf(asLevels)],
    };
  });
}

function influenceOf({ weights, residuals }: Fit): Float64Array {
  return weights.map((weight, row) => weight * residuals[row]);
}

/** The levels must bear on both the outcome and the treatment, in ways that the number does not. */
function isBeyondChance(asNumber: Fit, asLevels: Fit, clusters: Clusters | undefined): boolean {
  const { residuals } = asLevels;
  const exceeds = (error: number): boolean => Math.abs(asLevels.value - asNumber.value) > criticalZ * error;
  const errorOf = (contributions: Float64Array): number =>
    Math.max(standardError(contributions), standardError(contributions, clusters));
  // With the treatments as they fell, only the noise in the outcome moves the estimate.
  const change = asLevels.weights.map((weight, row) => weight - asNumber.weights[row]);
  const pooled = Math.sqrt((dot(change, change) * dot(residuals, residuals)) / residuals.length);
  if (!exceeds(pooled) || !exceeds(errorOf(change.map((weight, row) => weight * residuals[row])))) return false;
  // Levels that predict only the outcome move it too, by their chance imbalance, which the interval allows for.
  const before = influenceOf(asNumber);
  if (exceeds(errorOf(influenceOf(asLevels).map((own, row) => own - before[row])))) return true;
  return !clusters && predictTreatment(asNumber, asLevels);
}

/** An F test, by Paulson's (1942) normal approximation. */
function predictTreatment(asNumber: Fit, asLevels: Fit): boolean {
  const added = asNumber.degreesOfFreedom - asLevels.degreesOfFreedom;
  if (added < 1) return false;
  const f = (asNumber.unexplained / asLevels.unexplained - 1) * (asLevels.degreesOfFreedom / added);
  const [root, top, bottom] = [Math.cbrt(f), 2 / 9 / added, 2 / 9 / asLevels.degreesOfFreedom];
  return ((1 - bottom) * root - (1 - top)) / Math.sqrt(top + bottom * root ** 2) > criticalZ;
}

function regressionOf(
  { sample, covariates, exposures }: Exposed,
  rows: Int32Array,
  candidates: Candidate[],
): Regression {
  const large = covariates.filter(({ series }) => (series.levels?.length ?? 0) > mostExpanded);
  const isAmong = (all: { series: Series }[], label: string): boolean =>
    all.some(({ series }) => series.label === label);
  const { matrix, features } = sample.covariates;
  const places = [...features.keys()].filter((j) => !features[j].parts.some(({ label }) => isAmong(large, label)));
  const kept = places.filter((j, rank) => rank < most.columns || isAmong(candidates, features[j].parts[0].label));
  const picked = matrix.pickRows(rows);
  const [exposure, ...others] = exposures.map((own) => pick(own, rows));
  const instrument = sample.system?.variables.get(sample.system.instruments[0])?.[0].values;
  return {
    outcome: pick(sample.outcome, rows),
    exposure,
    instrument: instrument ? pick(instrument, rows) : exposure,
    covariates: [...kept.map((j) => picked.column(j + 1)), ...others],
    absorbed:
      large.length > 0
        ? large.map(({ series }) => clustersOf(pick(series.values, rows)))
        : [{ of: new Int32Array(rows.length), count: 1 }],
  };
}

/** A quartic in the normal scores, which follows a smooth curve however skewed the values are. */
function curveOf(values: Float64Array): Float64Array[] {
  const scores = normalScores(values);
  return [1, 2, 3, 4].map((power) => scores.map((score) => score ** power));
}

interface Fit {
  value: number;
  /** What each row's outcome adds to the value. */
  weights: Float64Array;
  /** Enlarged for the degrees of freedom that the fit uses. */
  residuals: Float64Array;
  degreesOfFreedom: number;
  /** The instrument's sum of squares, given the covariates. */
  unexplained: number;
}

/** By the Frisch–Waugh–Lovell theorem. */
function fit({ outcome, exposure, instrument, covariates, absorbed }: Regression): Fit | undefined {
  const factors = absorbed.length > 1 ? absorbed.filter(({ count }) => count > 1) : absorbed;
  const within = (values: Float64Array): Float64Array => withoutMeans(values, factors);
  const rows = outcome.length;
  // A column that the levels fix leaves only rounding.
  const columns = covariates.map(within).filter((own, j) => dot(own, own) > 1e-9 * dot(covariates[j], covariates[j]));
  const squares = new LeastSquares(Matrix.ofColumns([new Float64Array(rows).fill(1), ...columns]));
  const rest = (values: Float64Array): Float64Array => squares.project(within(values)).residuals;
  const [y, d] = [rest(outcome), rest(exposure)];
  const z = instrument === exposure ? d : rest(instrument);
  const degreesOfFreedom = rows - squares.rank - factors.reduce((total, { count }) => total + count - 1, 1);
  const spread = withoutMeans(instrument, [{ of: new Int32Array(rows), count: 1 }]);
  const slope = dot(z, d);
  if (degreesOfFreedom < 10 || dot(z, z) < 1e-6 * dot(spread, spread) || slope === 0) return undefined;
  const value = dot(z, y) / slope;
  const inflation = Math.sqrt(rows / degreesOfFreedom);
  return {
    value,
    degreesOfFreedom,
    unexplained: dot(z, z),
    weights: z.map((own) => own / slope),
    residuals: y.map((own, row) => inflation * (own - value * d[row])),
  };
}

/** Several factors are swept out in turn, by alternating projections. */
function withoutMeans(values: Float64Array, factors: Clusters[]): Float64Array {
  const rest = values.slice();
  for (let sweep = 0; sweep < (factors.length > 1 ? sweeps : 1); sweep++) {
    for (const { of, count } of factors) {
      const [totals, sizes] = [new Float64Array(count), new Float64Array(count)];
      for (let row = 0; row < rest.length; row++) {
        totals[of[row]] += rest[row];
        sizes[of[row]]++;
      }
      for (let row = 0; row < rest.length; row++) rest[row] -= totals[of[row]] / sizes[of[row]];
    }
  }
  return rest;
}
