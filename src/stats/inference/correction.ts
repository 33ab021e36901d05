// The bias-reduced sandwich of Bell and McCaffrey (2002): CR2 with clusters and HC2 without, with their degrees of freedom.
import type { Clusters } from '../errors.js';
import { eigenParts } from '../lanczos.js';
import { dot, indicesWhere, pick, sum, sumOver } from '../vector.js';
import { between, type Hat } from './hat.js';

/** The part of an estimate's error that is a weighted sum of one model's noise. */
export interface Term {
  hat: Hat;
  /** How much the estimate moves with each row's noise. */
  loadings: Float64Array;
  /** What each row adds to the error: its loading times its residual. */
  influence: Float64Array;
}

export interface Corrected {
  /** What each cluster, or else each row, adds to the error. */
  deviations: Float64Array;
  degreesOfFreedom: number;
  /** The variance from noise that the model fits exactly, and so that no residual shows. */
  unseen: number;
}

/** A direction of the residuals that keeps less than `exact` of its variance has none. The floor limits the inflation of the others. */
const kept = { exact: 1e-7, floor: 0.01 };
/** Only so many units, the weightiest, have their correlations counted in the degrees of freedom. */
const mostCorrelated = 200;
/** Nor has a row with less leverage than this, which could lower them by that share at most. */
const slightLeverage = 0.004;

const inflation = (leverage: number): number =>
  1 - leverage < kept.exact ? 0 : 1 / Math.sqrt(Math.max(1 - leverage, kept.floor));

const rowsOfClusters = new WeakMap<Clusters, Int32Array[]>();

function rowsOfEach(clusters: Clusters): Int32Array[] {
  const known = rowsOfClusters.get(clusters);
  if (known) return known;
  const lists = Array.from({ length: clusters.count }, (): number[] => []);
  clusters.of.forEach((cluster, row) => lists[cluster].push(row));
  const all = lists.map((rows) => Int32Array.from(rows));
  rowsOfClusters.set(clusters, all);
  return all;
}

export function corrected({ hat, loadings: raw, influence }: Term, clusters?: Clusters): Corrected {
  const loadings = raw.map((loading, row) => loading * hat.scales[row]);
  const { leverages } = hat;
  const units = clusters && rowsOfEach(clusters);
  const adjusted = units ? new Float64Array(raw.length) : loadings.map((own, row) => own * inflation(leverages[row]));
  // The variance that each unit's residuals show, if the noise has variance 1.
  const shown = units
    ? new Float64Array(units.length)
    : loadings.map((own, row) => (adjusted[row] === 0 ? 0 : own * own));
  units?.forEach((rows, unit) => {
    for (const { eigenvalue, part } of eigenParts((vector) => hat.times(rows, vector), pick(loadings, rows))) {
      const factor = inflation(eigenvalue);
      if (factor > 0) shown[unit] += dot(part, part);
      rows.forEach((row, i) => (adjusted[row] += factor * part[i]));
    }
  });

  const deviations = new Float64Array(shown.length);
  let [squares, room] = [0, 0];
  for (let row = 0; row < raw.length; row++) {
    const residual = loadings[row] && influence[row] / loadings[row];
    deviations[clusters ? clusters.of[row] : row] += influence[row] + (adjusted[row] - loadings[row]) * residual;
    if (loadings[row] === 0) continue;
    squares += residual * residual;
    room += 1 - leverages[row];
  }
  const [whole, seen] = [dot(loadings, loadings), sum(shown)];

  const tied = units ? shown : shown.map((own, row) => (leverages[row] < slightLeverage ? 0 : own));
  const factors = Array.from(weightiest(tied), (unit) => {
    const rows = units?.[unit] ?? Int32Array.of(unit);
    return hat.factorsOf(rows, pick(adjusted, rows));
  });
  const correlated = sumOver(factors.length, (g) => sumOver(g, (h) => between(factors[g], factors[h]) ** 2));
  return {
    deviations,
    degreesOfFreedom: Math.max(Math.min(seen ** 2 / (dot(shown, shown) + 2 * correlated) || 1, hat.residualDf), 1),
    unseen: whole - seen > 1e-9 * whole && room > 0.5 ? ((whole - seen) * squares) / room : 0,
  };
}

function weightiest(shown: Float64Array): Int32Array {
  const counted = sumOver(shown.length, (unit) => Number(shown[unit] > 0));
  const least = counted > mostCorrelated ? shown.toSorted()[shown.length - mostCorrelated] : 0;
  const [above, tied] = [(own: number) => own > least, (own: number) => own === least && own > 0].map((passes) =>
    indicesWhere(shown.length, (unit) => passes(shown[unit])).subarray(0, mostCorrelated),
  );
  return Int32Array.of(...above, ...tied).subarray(0, mostCorrelated);
}
