import studentQuantile from '@stdlib/stats-base-dists-t-quantile';
import { normalQuantile } from './normal.js';
import { dot } from './vector.js';

/** Groups of rows that are not independent. */
export interface Clusters {
  /** For each row, a number from 0 to `count - 1`. */
  of: Int32Array;
  count: number;
  /** Among some of a sample's rows: each cluster's number in all of them. */
  numbers?: number[];
  /** In a survey: the stratum of each cluster of the whole sample, and how many clusters each stratum has. */
  strata?: { of: Int32Array; sizes: Int32Array };
  /** Whether each row is a cluster, only so that it has a stratum. */
  areRows?: boolean;
}

export function clustersOf(labels: ArrayLike<number>): Clusters {
  const codes = new Map<number, number>();
  const of = Int32Array.from(labels, (label) => codes.get(label) ?? codes.set(label, codes.size).size - 1);
  return { of, count: codes.size };
}

export function clustersOn({ of, numbers, strata, areRows }: Clusters, rows: Int32Array): Clusters {
  const labels = Array.from(rows, (row) => numbers?.[of[row]] ?? of[row]);
  return { ...clustersOf(labels), numbers: [...new Set(labels)], strata, areRows };
}

export function strataIn({ numbers = [], strata }: Clusters): number {
  return strata ? new Set(numbers.map((cluster) => strata.of[cluster])).size : 1;
}

/** The clusters that have rows, less their strata. */
export function designDfOf(clusters: Clusters): number {
  return Math.max(clusters.count - strataIn(clusters), 1);
}

/** For every cluster of the whole sample, as if each stratum's were drawn with replacement (Binder, 1983). One without rows adds 0. */
function centredInStrata(
  sums: Float64Array,
  numbers: number[],
  { of, sizes }: Required<Clusters>['strata'],
): Float64Array {
  const [totals, means] = [new Float64Array(of.length), new Float64Array(sizes.length)];
  numbers.forEach((cluster, k) => {
    totals[cluster] = sums[k];
    means[of[cluster]] += sums[k] / sizes[of[cluster]];
  });
  return totals.map((total, k) => (total - means[of[k]]) * Math.sqrt(sizes[of[k]] / (sizes[of[k]] - 1)));
}

/** What each independent unit adds to an error. The rows of a cluster add up, with Stata's G / (G − 1) in the variance. */
export function totalsByCluster(contributions: Float64Array, clusters?: Clusters): Float64Array {
  if (!clusters) return contributions;
  const sums = new Float64Array(clusters.count);
  clusters.of.forEach((cluster, row) => (sums[cluster] += contributions[row]));
  if (clusters.strata && clusters.numbers) return centredInStrata(sums, clusters.numbers, clusters.strata);
  return sums.map((total) => total * Math.sqrt(clusters.count / (clusters.count - 1)));
}

/** From what each row adds to an estimate's error. */
export function standardError(contributions: Float64Array, clusters?: Clusters): number {
  const totals = totalsByCluster(contributions, clusters);
  return Math.sqrt(dot(totals, totals));
}

export function interval95(value: number, se: number, degreesOfFreedom = Infinity): [number, number] {
  const reach = se * (degreesOfFreedom > 1e6 ? normalQuantile(0.975) : studentQuantile(0.975, degreesOfFreedom));
  return [value - reach, value + reach];
}
