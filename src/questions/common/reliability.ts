// What any estimate's own uncertainty says against its interval.
import { writeLiteral, writeName } from '../../model/names.js';
import type { Clusters } from '../../stats/errors.js';
import type { Measure } from '../../stats/inference/measures.js';
import { counted, listOf, rounded } from '../../wording/phrases.js';
import type { CommonResult } from './result.js';

/** Below this, an interval leans on the clusters or rows having normal noise of one size (Tipton, 2015). */
const leastDf = { clusters: 4, rows: 3 };
/** An error that is not corrected for few clusters needs this many. */
const fewestClusters = 30;
/** The skewness of an estimate at which its interval starts to miss on one side. */
const mostSkewness = 0.55;

export function describeUncertainty(
  { se, degreesOfFreedom = Infinity, byCluster, skewness = 0, risks }: Measure,
  sampled?: Clusters,
): string[] {
  const clusters = sampled?.areRows ? undefined : sampled;
  if (se === null || (risks && !clusters)) return [];
  const units = clusters ? 'clusters' : 'rows';
  if (degreesOfFreedom < leastDf[units])
    return [
      `So few ${units} carry the estimate that it has ${rounded(degreesOfFreedom, 2)} degrees of freedom. Its interval holds only if their noise is normal and of one size.`,
    ];
  if (clusters && !byCluster && clusters.count < fewestClusters)
    return [
      `Its standard error is not corrected for having only ${counted(clusters.count, 'cluster')}, so the interval is too narrow.`,
    ];
  return !risks && !clusters && Math.abs(skewness) > mostSkewness
    ? [
        `A few rows with extreme outcomes or weights carry most of its variance, so the interval may miss on one side. Look for outliers; a skewed outcome needs more rows.`,
      ]
    : [];
}

const mostNamed = 3;

/** The warnings on a result: one for the whole, and one for its subgroups. */
export function doubtsOn({ unreliable, subgroups = [] }: Pick<CommonResult, 'unreliable' | 'subgroups'>): string[] {
  const groups = subgroups.flatMap(({ by, level, unreliable: reasons }) =>
    reasons ? { where: `${writeName(by)} = ${writeLiteral(level)}`, reasons } : [],
  );
  const others = groups.slice(mostNamed).map(({ where }) => where);
  const ofGroups = [
    ...groups.slice(0, mostNamed).map(({ where, reasons }) => `Where ${where}: ${reasons.join(' ')}`),
    ...(others.length > 0 ? [`The interval is unreliable too where ${listOf(others, 'or')}.`] : []),
  ];
  return [unreliable ?? [], ofGroups].flatMap((reasons) => (reasons.length > 0 ? reasons.join(' ') : []));
}
