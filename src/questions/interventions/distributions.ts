import { fewValuesOf } from '../../data/system.js';
import type { Outcomes } from '../../estimators/interventions.js';
import { quantileOf } from '../../stats/quantiles.js';
import { indicesWhere, sumOver } from '../../stats/vector.js';
import type { Distribution, DistributionFields } from './result.js';

type Bins = DistributionFields['bins'];

const binCount = 40;
const levels = [0.05, 0.25, 0.5, 0.75, 0.95];

/** One set of bins for all, which leaves only their far tails out. Those of whole numbers hold equally many of them. */
export function binsFor(observed: Float64Array, others: Outcomes[]): Bins {
  const all = [observed, ...others.map(({ values }) => values)];
  const few = all.map((values) => fewValuesOf({ values }));
  if (few.every((values) => values !== undefined)) return { values: [...new Set(few.flat())].sort((a, b) => a - b) };
  const ends = all
    .map((values) => values.toSorted())
    .flatMap((sorted) => [quantileOf(sorted, 0.005), quantileOf(sorted, 0.995)]);
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const isWhole = all.every((values) => values.every(Number.isInteger));
  const width = isWhole ? Math.ceil((high - low + 1) / binCount) : (high - low) / binCount || 1;
  const [start, count] = isWhole ? [Math.floor(low) - 0.5, Math.ceil((high - low + 1) / width)] : [low, binCount];
  return { edges: Array.from({ length: count + 1 }, (_, i) => start + i * width) };
}

export function describeDistribution({ values, weights }: Outcomes, bins: Bins): Distribution {
  const weightAt = (row: number): number => weights?.[row] ?? 1 / values.length;
  const mean = sumOver(values.length, (row) => weightAt(row) * values[row]);
  const shares = Array<number>('edges' in bins ? bins.edges.length - 1 : bins.values.length).fill(0);
  const quantiles: number[] = [];
  let below = 0;
  for (const row of indicesWhere(values.length).sort((a, b) => values[a] - values[b])) {
    const bin =
      'edges' in bins
        ? Math.floor((values[row] - bins.edges[0]) / (bins.edges[1] - bins.edges[0]))
        : bins.values.indexOf(values[row]);
    shares[Math.min(Math.max(bin, 0), shares.length - 1)] += weightAt(row);
    below += weightAt(row);
    while (quantiles.length < levels.length && below >= levels[quantiles.length] - 1e-12) quantiles.push(values[row]);
  }
  return {
    mean,
    sd: Math.sqrt(
      Math.max(
        sumOver(values.length, (row) => weightAt(row) * (values[row] - mean) ** 2),
        0,
      ),
    ),
    quantiles,
    shares: shares.map((share) => Number(Math.max(share, 0).toFixed(6))),
  };
}
