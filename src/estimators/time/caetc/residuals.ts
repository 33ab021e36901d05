// How the decoded values of one step miss their forecasts together.
import { dot, indicesWhere, mean, pick, sum } from '../../../stats/vector.js';

/** Each value's miss is its own surprise, plus `slopes` times the surprises of those before it. */
export interface Residuals {
  spreads: number[];
  slopes: number[][];
}

/** An LDLᵀ factorisation of the misses' second moments. A miss is 0 where its count is. */
export function residualsOf(misses: Float64Array[], counts: Float64Array[]): Residuals {
  const [variances, slopes]: [number[], number[][]] = [[], []];
  misses.forEach((miss, j) => {
    const own: number[] = [];
    const left = (moment: number, others: number[]): number =>
      others.reduce((rest, slope, k) => rest - slope * own[k] * variances[k], moment);
    for (let i = 0; i < j; i++) {
      const moment = dot(miss, misses[i]) / (dot(counts[j], counts[i]) || 1);
      own.push(variances[i] > 1e-4 ? left(moment, slopes[i]) / variances[i] : 0);
    }
    variances.push(Math.max(left(dot(miss, miss) / (sum(counts[j]) || 1), own), 0));
    slopes.push(own);
  });
  return { spreads: variances.map(Math.sqrt), slopes };
}

/** How a value's spread changes with its forecast: a multiple of its overall spread at each of some forecasts. */
export interface SpreadProfile {
  at: number[];
  multiples: number[];
}

const [mostBins, rowsInBin] = [12, 100];

export function spreadProfileOf(forecasts: Float64Array, misses: Float64Array, counts: Float64Array): SpreadProfile {
  const rows = indicesWhere(counts.length, (row) => counts[row] > 0).sort((a, b) => forecasts[a] - forecasts[b]);
  const bins = Math.min(Math.floor(rows.length / rowsInBin), mostBins);
  const spreadOf = (own: Int32Array): number => Math.sqrt(mean(pick(misses, own).map((miss) => miss * miss)));
  const groups = Array.from({ length: bins }, (_, i) =>
    rows.subarray((i * rows.length) / bins, ((i + 1) * rows.length) / bins),
  );
  const whole = spreadOf(rows) || 1;
  return { at: groups.map((own) => mean(pick(forecasts, own))), multiples: groups.map((own) => spreadOf(own) / whole) };
}

/** Straight between its points, and level past its ends. */
export function multipleAt({ at, multiples }: SpreadProfile, forecast: number): number {
  const above = at.findIndex((own) => own > forecast);
  if (above <= 0) return multiples.at(above) ?? 1;
  const share = (forecast - at[above - 1]) / (at[above] - at[above - 1]);
  return (1 - share) * multiples[above - 1] + share * multiples[above];
}
