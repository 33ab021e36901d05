// One regression of the outcome on the dose within levels, and the average curve that it gives.
import type { DoseSample } from '../../../data/sample.js';
import { meansByLevel, type Levels } from '../../../stats/fixed-effects.js';
import { dot, mean, sum, sumOver, tabulate } from '../../../stats/vector.js';
import { termsAt, termsOf, type Basis } from '../basis.js';
import type { Combination } from '../curves.js';
import type { Influence } from '../inference.js';
import { fitLinked, links, type Link, type LinkedFit } from './level-links.js';

export interface Terms {
  /** For each treatment: its curve, and the columns with which its slope varies. */
  bases: Basis[];
  modifiers: Float64Array[][];
  others: Float64Array[];
}

export interface Regressed extends LinkedFit, Terms {
  columns: Float64Array[];
  /** The first column of each treatment's curve, then of each one's varying terms times its modifiers, then of the covariates. */
  starts: number[];
  leverages: Float64Array;
}

/** The terms of a curve whose coefficients vary with the modifiers: the dose in standard units, and any jump. */
export function varyingTerms({ centre, scale, degree, floor }: Basis, dose: number): number[] {
  const standard = (degree * (dose - centre)) / scale;
  return floor === undefined ? [standard] : [standard, Number(dose > floor)];
}

/** Undefined where the levels leave too little to fix the curves. */
export function regress(
  sample: DoseSample,
  levels: Levels,
  terms: Terms,
  link: Link,
  start?: Float64Array,
): Regressed | undefined {
  const { bases, modifiers, others } = terms;
  const only = (code: number, column: Float64Array): Float64Array =>
    column.map((value, row) => (sample.level[row] === code ? value : 0));
  const curves = bases.map((basis, code) => {
    const own = termsOf(basis, sample.dose);
    return Array.from({ length: own.columns }, (_, j) => only(code, own.column(j)));
  });
  const varying = bases.map((basis, code) =>
    varyingTerms(basis, 0).flatMap((_, term) => {
      const own = sample.dose.map((dose) => varyingTerms(basis, dose)[term]);
      return modifiers[code].map((column) =>
        only(
          code,
          column.map((value, row) => value * own[row]),
        ),
      );
    }),
  );
  const blocks = [...curves, ...varying, others];
  const columns = blocks.flat();
  const starts = blocks.map((_, block) => blocks.slice(0, block).flat().length);
  const fit = fitLinked(columns, sample.outcome, levels, link, start);
  // The levels always absorb one intercept.
  if (!fit || fit.regression.redundant.filter((j) => j < starts[bases.length]).length > 1) return undefined;
  if (fit.hat.residualDf <= 0) return undefined;
  return { ...fit, bases, modifiers, others, columns, starts, leverages: fit.hat.leverages };
}

/** The mean over all rows of their outcomes at the points of a combination, by the delta method. */
export function averageCurveOf(
  fit: Regressed,
  levels: Levels,
): { meanOf: (combination: Combination) => number; influenceOf: (combination: Combination) => Influence } {
  const { bases, modifiers, others, columns, starts, regression, weights, effects, residuals } = fit;
  const [{ coefficients }, { of }, scale] = [regression, levels, links[fit.link]];
  const rows = of.length;
  const partOf = (own: Float64Array[], from: number): Float64Array =>
    tabulate(rows, (row) => sumOver(own.length, (j) => own[j][row] * coefficients[from + j]));
  const firstOther = starts[2 * bases.length];
  const baselines = partOf(others, firstOther).map((own, row) => own + effects[of[row]]);
  const startOf = (code: number, term: number): number => starts[bases.length + code] + term * modifiers[code].length;
  const slopes = modifiers.map((own, code) =>
    varyingTerms(bases[code], 0).map((_, term) => partOf(own, startOf(code, term))),
  );
  const outcomesAt = (code: number, dose: number): Float64Array => {
    const curve = dot(termsAt(bases[code], dose), coefficients.subarray(starts[code], starts[code + 1]));
    const outcomes = baselines.map((own) => own + curve);
    varyingTerms(bases[code], dose).forEach((value, term) => {
      for (let row = 0; row < rows; row++) outcomes[row] += value * slopes[code][term][row];
    });
    return outcomes.map(scale.mean);
  };
  const weightsByLevel = meansByLevel(weights, levels);

  const influenceOf = (combination: Combination): Influence => {
    const gradient = new Float64Array(columns.length);
    const [values, pulls] = [new Float64Array(rows), new Float64Array(rows)];
    for (const { level, dose, weight } of combination) {
      const [outcomes, pull] = [outcomesAt(level, dose), new Float64Array(rows)];
      for (let row = 0; row < rows; row++) {
        pull[row] = (weight * scale.slope(outcomes[row])) / rows;
        pulls[row] += pull[row];
        values[row] += weight * outcomes[row];
      }
      const total = sum(pull);
      termsAt(bases[level], dose).forEach((term, j) => (gradient[starts[level] + j] += total * term));
      varyingTerms(bases[level], dose).forEach((value, term) =>
        modifiers[level].forEach((own, k) => (gradient[startOf(level, term) + k] += value * dot(pull, own))),
      );
    }
    others.forEach((own, j) => (gradient[firstOther + j] = dot(pulls, own)));
    // A level's effect follows its rows' outcomes, and makes up for any change in the coefficients.
    const ofLevels = meansByLevel(pulls, levels).map((pull, level) => pull && pull / weightsByLevel[level]);
    const offsets = weights.map((weight, row) => weight * ofLevels[of[row]]);
    const loadings = regression
      .loadingsOn(gradient.map((own, j) => own - dot(offsets, columns[j])))
      .map((loading, row) => loading / weights[row] + ofLevels[of[row]]);
    const value = mean(values);
    return {
      value,
      loadings,
      noise: loadings.map((loading, row) => loading * residuals[row]),
      sampling: values.map((own) => (own - value) / rows),
    };
  };
  return {
    influenceOf,
    meanOf: (points) => sum(points.map(({ level, dose, weight }) => weight * mean(outcomesAt(level, dose)))),
  };
}
