// Categories whose levels are too many, or too small, to be learned together with a dose.
import type { Category } from '../../data/design.js';
import { clustersByLevel } from '../../data/folding.js';
import type { Rows } from '../../data/sample.js';
import { writeName } from '../../model/names.js';
import { indicesWhere, sumOver } from '../../stats/vector.js';
import { counted } from '../../wording/phrases.js';

/** A level is thin with fewer rows than this or, if it spans clusters, fewer clusters. */
const thin = { rows: 40, clusters: 3 };
/** A category is sparse when it has this many levels and the thin ones hold this share of the rows, or has very many. */
const sparse = { levels: 8, share: 0.25, veryMany: 100 };

export function sparseCategoryOf({ covariates: { categories = [] }, clusters, rows }: Rows): Category | undefined {
  return categories
    .toSorted((a, b) => b.columns.length - a.columns.length)
    .find((category) => {
      const levels = category.columns.length + 1;
      if (levels < sparse.levels || levels > sparse.veryMany) return levels > sparse.veryMany;
      const sizes = new Float64Array(category.count);
      for (const level of category.of) sizes[level]++;
      const spans = clusters ? clustersByLevel(category, clusters).map(({ size }) => size) : [];
      const isThin = (level: number): boolean =>
        sizes[level] < thin.rows || (spans[level] > 1 && spans[level] < thin.clusters);
      return sumOver(sizes.length, (level) => (isThin(level) ? sizes[level] : 0)) > sparse.share * rows;
    });
}

/** The design's columns, but for the ones and the category's own. */
export function columnsBeside({ covariates: { matrix } }: Rows, { columns }: Category): number[] {
  const own = new Set(columns);
  return [...indicesWhere(matrix.columns, (j) => j > 0 && !own.has(j))];
}

/** For an estimator that must learn each level, and can do so from a mean of `enough` rows. */
export function describeSparseLevels(sample: Rows, enough = Infinity): string[] {
  const category = sparseCategoryOf(sample);
  return category && sample.rows < enough * (category.columns.length + 1)
    ? [
        `${writeName(category.label)} has ${counted(category.columns.length + 1, 'level')}, too many or too small for it to adjust for them. Use auto, which compares doses within levels.`,
      ]
    : [];
}
