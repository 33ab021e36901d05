// Whether the effect differs between the levels of a category that has too many for a term each.
import type { Category } from '../../data/design.js';
import { recordedArms, type Sample } from '../../data/sample.js';
import { absorbingModel, columnsBeside, ifRowsAllow } from '../../estimators/arms/outcome-models.js';
import { attempt } from '../../model/finding.js';
import { clustersOf } from '../../stats/errors.js';
import { upperTailOfF } from '../../stats/inference/wald.js';
import { mean, sum, variance } from '../../stats/vector.js';

const fewestLevels = 8;

/**
 * A one-sided t test that the levels' squared effects, about their mean, exceed their errors' variances. Each level's
 * variance is its own, and of its clusters where it has several. Undefined where too few levels have two in each arm.
 */
export function testLevels(sample: Sample, category: Category): number | undefined {
  const residuals = residualsOf(sample, category);
  if (!residuals) return undefined;
  const { clusters } = sample;
  const isFiner =
    clusters && clustersOf(Float64Array.from(clusters.of, (own, row) => own * category.count + category.of[row]));
  const units = isFiner && isFiner.count >= 4 * new Set(category.of).size ? isFiner.of : undefined;
  const cells = Array.from({ length: category.count }, () => [0, 1].map(() => new Map<number, number[]>()));
  recordedArms(sample).forEach((arm, row) => {
    const [cell, unit] = [cells[category.of[row]].at(arm), units?.[row] ?? row];
    if (cell && !cell.get(unit)?.push(residuals[row])) cell.set(unit, [residuals[row]]);
  });
  const levels = cells.flatMap((arms) => {
    const [control, treated] = arms.map((cell) => Float64Array.from(cell.values(), mean));
    if (Math.min(control.length, treated.length) < 2) return [];
    return {
      effect: mean(treated) - mean(control),
      error: variance(treated) / treated.length + variance(control) / control.length,
      weight: 1 / (1 / treated.length + 1 / control.length),
    };
  });
  if (levels.length < fewestLevels) return undefined;
  const centre = sum(levels.map(({ effect, weight }) => effect * weight)) / sum(levels.map(({ weight }) => weight));
  const excess = Float64Array.from(levels, ({ effect, error, weight }) => weight * ((effect - centre) ** 2 - error));
  const t = mean(excess) / Math.sqrt(variance(excess) / levels.length);
  return t > 0 ? upperTailOfF(t * t, 1, levels.length - 1) / 2 : 1;
}

function residualsOf(sample: Sample, category: Category): Float64Array | undefined {
  const columns = columnsBeside(sample.covariates, category);
  return attempt(
    () => absorbingModel(sample, { category, columns, modifiers: ifRowsAllow(sample, columns) }).residuals,
  );
}
