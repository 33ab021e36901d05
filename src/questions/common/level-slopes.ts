// The warning that fixed effects are not enough: a covariate's slope differs between the levels, as when units have trends.
import { spanOfSet } from '../../cohort/measure.js';
import { isOf, type Category, type EncodedDesign } from '../../data/design.js';
import { findingAt, type Finding } from '../../model/finding.js';
import { writeName } from '../../model/names.js';
import { standardError } from '../../stats/errors.js';
import { FixedEffectsRegression, withinLevels } from '../../stats/fixed-effects.js';
import { sum, variance } from '../../stats/vector.js';
import { rounded } from '../../wording/phrases.js';
import type { CheckSetting } from '../kind-contract.js';

/** A shift counts when it is this many of its own standard errors, and of the estimate's. */
const notable = { beyondChance: 3.5, material: 1 };
const manyLevels = 30;
const mostCovariates = 20;

export interface LevelRows {
  covariates: EncodedDesign;
  category: Category;
  /** The arm or the dose. */
  exposure: Float64Array;
  outcome: Float64Array;
  /** 1 in the rows to fit on. */
  include: Float64Array;
}

interface SlopeShift {
  category: string;
  covariate: string;
  shift: number;
  se: number;
}

/** One whose levels have rows enough for an effect each, but are too many for a learner to find a slope for each. */
export function largeCategoryOf({ categories = [] }: EncodedDesign): Category | undefined {
  return categories.find(({ columns }) => columns.length >= manyLevels);
}

/** The covariate whose slopes by level most move the coefficient of the treatment, if any moves it far. */
function shiftBySlopes({ covariates, category, exposure, outcome, include }: LevelRows): SlopeShift | undefined {
  const { features, matrix } = covariates;
  const own = [...features.keys()].filter((j) => !category.columns.includes(j + 1));
  const isStraight = (j: number): boolean =>
    features[j].parts.length === 1 && 'power' in features[j].parts[0] && features[j].parts[0].power === 1;
  const numbers = own.filter(isStraight).slice(0, mostCovariates);
  if (numbers.length === 0 || own.some((j) => features[j].parts.some((part) => isOf(part, category)))) return undefined;
  // Without the squares, a curve that all levels share would pass for slopes of their own.
  const columns = [
    ...own.map((j) => matrix.column(j + 1)),
    ...numbers.map((j) => matrix.column(j + 1).map((value) => value * value)),
  ];
  const [t, y] = [exposure, outcome].map(
    (values) => new FixedEffectsRegression(columns, values, category, include).residuals,
  );
  const products = (a: Float64Array, b: Float64Array): Float64Array => {
    const totals = new Float64Array(category.count);
    category.of.forEach((level, row) => (totals[level] += include[row] && a[row] * b[row]));
    return totals;
  };
  const [tt, ty] = [products(t, t), products(t, y)];
  const slope = sum(ty) / sum(tt);
  const se = standardError(t.map((value, row) => value * (y[row] - slope * value))) / sum(tt);
  const shifts = numbers.flatMap((j) => {
    const x = withinLevels(matrix.column(j + 1), category, include);
    const [xx, xt, xy] = [x, t, y].map((other) => products(x, other));
    const left = tt.map((total, level) => total - (xx[level] && xt[level] ** 2 / xx[level]));
    // Each level's coefficient with a slope of its own less that without, under one weight, so that levels may differ in their effects.
    const parts = left
      .map(
        (weight, level) =>
          xx[level] && tt[level] && ty[level] - (xt[level] * xy[level]) / xx[level] - (weight * ty[level]) / tt[level],
      )
      .filter((_, level) => tt[level] > 0);
    const [shift, error] = [sum(parts), Math.sqrt(parts.length * variance(parts))].map((total) => total / sum(left));
    return Math.abs(shift) > Math.max(notable.beyondChance * error, notable.material * se)
      ? { category: category.variable, covariate: features[j].parts[0].variable, shift, se }
      : [];
  });
  return shifts.sort((a, b) => Math.abs(b.shift) - Math.abs(a.shift)).at(0);
}

/** `rowsOf` gives none where no category is large. */
export function slopesShouldBeShared(
  { question: { estimate }, memo, key }: CheckSetting,
  rowsOf: () => LevelRows | undefined,
  advice = '',
): Finding[] {
  const found = memo.get(['slopes', key], () => {
    const rows = rowsOf();
    return rows && shiftBySlopes(rows);
  });
  if (!found) return [];
  const [category, covariate] = [found.category, found.covariate].map(writeName);
  const message = `The slope of ${covariate} differs between the levels of ${category}, which are too many to learn it in. Giving each level its own moves a linear model's estimate by ${rounded(found.shift, 2)}, or ${rounded(Math.abs(found.shift) / found.se, 2)} standard errors. Add ${category} * ${covariate} to adjust${advice}.`;
  return [findingAt('model-assumption', message, { span: spanOfSet(estimate) })];
}
