// Categories whose levels are too many, or too small, to be learned in each arm.
import { absorbedIn, type Category } from '../../data/design.js';
import { clustersByLevel } from '../../data/folding.js';
import { recordedArms, type Arm, type Sample } from '../../data/sample.js';
import { sum, sumOver } from '../../stats/vector.js';

/** A level is thin when an arm has fewer rows in it than this or, if it spans clusters, fewer clusters. */
const thin = { rows: 10, clusters: 3 };
/** A category is sparse when it has this many levels, and the thin ones hold this share of the rows. */
export const fewestSparseLevels = 8;
const sparse = { levels: fewestSparseLevels, share: 0.25 };

/** For each arm, its rows with an outcome in each level, or the sum of their weights. */
export function armRowsByLevel(sample: Sample, { of, count }: Category, weights?: Float64Array): Float64Array[] {
  const counts = [0, 1].map(() => new Float64Array(count));
  recordedArms(sample).forEach((arm, row) => arm <= 1 && (counts[arm][of[row]] += weights?.[row] ?? 1));
  return counts;
}

export function rowsByLevel({ of, count }: Category, weights?: Float64Array): Float64Array {
  const sizes = new Float64Array(count);
  of.forEach((level, row) => (sizes[level] += weights ? weights[row] : 1));
  return sizes;
}

/** Whether a row of the population is in a level that one of these arms never has. */
export function hasUnseenLevel(
  sample: Sample,
  category: Category,
  arms: readonly Arm[],
  membership?: Float64Array,
): boolean {
  const counts = armRowsByLevel(sample, category);
  return rowsByLevel(category, membership).some(
    (size, level) => size > 0 && arms.some((arm) => counts[arm][level] === 0),
  );
}

function isSparse(sample: Sample, category: Category, arms: readonly Arm[]): boolean {
  const sizes = rowsByLevel(category);
  if (sizes.filter((size) => size > 0).length < sparse.levels) return false;
  const [counts, { clusters, treated }] = [armRowsByLevel(sample, category), sample];
  const spanned = clusters && [0, 1].map((arm) => clustersByLevel(category, clusters, (row) => treated[row] === arm));
  const isThin = (level: number): boolean =>
    arms.some((arm) => counts[arm][level] < thin.rows) ||
    (spanned !== undefined &&
      new Set(spanned.flatMap((sets) => [...sets[level]])).size > 1 &&
      arms.some((arm) => spanned[arm][level].size < thin.clusters));
  return sumOver(sizes.length, (level) => (isThin(level) ? sizes[level] : 0)) > sparse.share * sum(sizes);
}

/** The widest category that is absorbed, or that these arms' models could not learn. */
export function sparseCategoryOf(sample: Sample, arms: readonly Arm[] = [0, 1]): Category | undefined {
  const { categories = [] } = sample.covariates;
  return (
    absorbedIn(sample.covariates) ??
    categories
      .toSorted((a, b) => b.columns.length - a.columns.length)
      .find((category) => isSparse(sample, category, arms))
  );
}

/** Where a category is absorbed, each row's level's share of treated rows. A model on the other columns would miss it. */
export function propensityByLevel(sample: Sample): Float64Array | undefined {
  const category = absorbedIn(sample.covariates);
  if (!category) return undefined;
  const [control, treated] = armRowsByLevel({ ...sample, recorded: undefined }, category, sample.weights);
  return Float64Array.from(category.of, (level) => treated[level] / (control[level] + treated[level]) || 0);
}

/** They give each arm of a level that level's part of the population, so that a shared effect is the estimand's average. A level with one arm is not reweighted. */
export function weightsWithinLevels(sample: Sample, category: Category, membership: Float64Array): Float64Array {
  const whole = membership.reduce((most, own, row) => Math.max(most, own / (sample.weights?.[row] ?? 1)), 0);
  const [sizes, counts] = [rowsByLevel(category, membership), armRowsByLevel(sample, category, sample.weights)];
  return recordedArms(sample).map((arm, row) => {
    const level = category.of[row];
    if (arm > 1) return 0;
    return (sample.weights?.[row] ?? 1) * (counts[1 - arm][level] > 0 ? sizes[level] / counts[arm][level] : whole);
  });
}
