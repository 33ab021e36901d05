// A cluster that is not normal, or has a slope of its own, is fitted as several components, whose levels then take up part of the effect.
import { clustersOf, standardError } from '../../../stats/errors.js';
import { FixedEffectsRegression } from '../../../stats/fixed-effects.js';
import type { Matrix } from '../../../stats/matrix.js';
import { dot, sum } from '../../../stats/vector.js';
import { counted, percent } from '../../../wording/phrases.js';

/** Two components touch when they share this much of the smaller one's rows. */
const touching = 0.02;
/** A few components that touch may well be clusters of their own. */
const least = { components: 8, perGroup: 3 };
const gap = { errors: 3, share: 0.1 };

/** For each component, the first of those that it reaches through ones that touch. */
function groupsOf(probabilities: Matrix): number[] {
  const all = Array.from({ length: probabilities.rows }, (_, k) => probabilities.row(k));
  let groups = all.map((_, k) => k);
  all.forEach((first, k) =>
    all.slice(0, k).forEach((second, l) => {
      const [from, to] = [groups[k], groups[l]];
      if (dot(first, second) > touching * Math.min(sum(first), sum(second)))
        groups = groups.map((own) => (own === from ? to : own));
    }),
  );
  return groups;
}

/** `points` have the causes and then the outcome, and `slopes` are the mixture's. */
export function describeSplitting(points: Matrix, slopes: ArrayLike<number>, probabilities: Matrix): string[] {
  const groups = groupsOf(probabilities);
  const count = new Set(groups).size;
  if (count < 2 || groups.length < Math.max(least.components, least.perGroup * count)) return [];
  const likeliest = Array.from({ length: points.rows }, (_, row) => {
    const own = probabilities.column(row);
    return groups[own.indexOf(Math.max(...own))];
  });
  const causes = Array.from(slopes, (_, j) => points.column(j));
  const merged = new FixedEffectsRegression(
    causes,
    points.column(causes.length),
    clustersOf(likeliest),
    causes[0].map(() => 1),
  );
  const changes = merged.coefficients.map((own, j) => {
    const loadings = merged.loadingsOn(merged.coefficients.map((_, k) => Number(k === j)));
    const error = standardError(loadings.map((loading, row) => loading * merged.residuals[row]));
    return Math.abs(own - slopes[j]) > gap.errors * error ? Math.abs(own / slopes[j] - 1) : 0;
  });
  const change = Math.max(...changes);
  return change > gap.share
    ? [
        `Its ${groups.length} components form only ${counted(count, 'group')} that stand apart, and within those a slope differs by ${percent(change)}. Clusters that are not normal, or whose slopes differ, are split in this way, which biases the effect.`,
      ]
    : [];
}
