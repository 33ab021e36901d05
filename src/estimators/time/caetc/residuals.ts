// How the decoded values of one step miss their forecasts together.
import { dot, sum } from '../../../stats/vector.js';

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
