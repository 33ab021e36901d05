// Effects that are averaged over the observed doses: of one unit more, and of any dose against none.
import type { DoseSample } from '../../data/sample.js';
import { rowsOfLevel, type Combination } from '../../estimators/doses/curves.js';
import { profileOfLevel, type DoseProfile } from '../../estimators/doses/profile.js';
import { standardError } from '../../stats/errors.js';
import type { Measure } from '../../stats/inference/measures.js';
import { quantileOf } from '../../stats/quantiles.js';
import { sumOver } from '../../stats/vector.js';
import type { DoseEffect } from './result.js';

/** Rows with like doses, and the contrast that stands for them. */
interface Bin {
  rows: Int32Array;
  weight: number;
  contrast: Combination;
}

export interface Average {
  kind: DoseEffect['kind'];
  level: number;
  bins: Bin[];
  /** The rise in the dose that each contrast spans, and is divided by. */
  step: number;
}

const binCount = 20;

export function combinationOf(bins: Bin[]): Combination {
  const total = sumOver(bins.length, (k) => bins[k].weight);
  return bins.flatMap(({ weight, contrast }) =>
    contrast.map((point) => ({ ...point, weight: (point.weight * weight) / total })),
  );
}

/** Each dose if they are few, and otherwise quantiles. `rows` are in the order of their `doses`. */
function binsOf(
  rows: Int32Array,
  doses: Float64Array,
  { isWhole, isDiscrete }: { isWhole: boolean; isDiscrete: boolean },
  contrastAt: (dose: number) => Combination,
): Bin[] {
  if (isDiscrete)
    return Array.from(new Set(doses), (dose) => {
      const own = rows.subarray(doses.indexOf(dose), doses.lastIndexOf(dose) + 1);
      return { rows: own, weight: own.length, contrast: contrastAt(dose) };
    });
  const edge = (k: number): number => Math.round((k * rows.length) / binCount);
  return Array.from({ length: binCount }, (_, k) => {
    const dose = quantileOf(doses, (k + 0.5) / binCount);
    return {
      rows: rows.subarray(edge(k), edge(k + 1)),
      weight: rows.length / binCount,
      contrast: contrastAt(isWhole ? Math.round(dose) : dose),
    };
  });
}

/** One unit, unless fractional doses span too few of them. */
export function stepOf({ sorted, isWhole }: DoseProfile): number {
  const width = sorted[sorted.length - 1] - sorted[0];
  return width >= 4 || isWhole ? 1 : width / 20;
}

/** The slope comes first. A step is moved down to stay in the range of the doses. */
export function averagesOf(sample: DoseSample, level: number): Average[] {
  const { hasDose, range, values } = sample.levels[level];
  if (!hasDose) return [];
  const profile = profileOfLevel(sample, level);
  const { sorted, isWhole, floor } = profile;
  const order = rowsOfLevel(sample, level).sort((a, b) => sample.dose[a] - sample.dose[b]);
  const step = stepOf(profile);
  const difference = (to: number, from: number, weight = 1): Combination => [
    { level, dose: to, weight },
    { level, dose: from, weight: -weight },
  ];
  const stepAt = (dose: number): Combination => {
    const from = Math.min(dose, range[1] - step);
    return difference(from + step, from, 1 / step);
  };
  const above = (contrastAt: typeof stepAt): Bin[] =>
    binsOf(order.subarray(floor?.rows), sorted.subarray(floor?.rows), { isWhole, isDiscrete: !!values }, contrastAt);
  const steps = above(stepAt);
  if (!floor) return [{ kind: 'slope', level, step, bins: steps }];
  const first = { rows: order.subarray(0, floor.rows), weight: floor.rows, contrast: stepAt(floor.dose) };
  return [
    // A jump has no slope, so it counts only in a step of a whole unit.
    { kind: 'slope', level, step, bins: step === 1 ? [first, ...steps] : steps },
    { kind: 'any', level, step: 1, bins: above((dose) => difference(dose, floor.dose)) },
    { kind: 'slopeAbove', level, step, bins: steps },
  ];
}

/** Adds the error from which doses were sampled. A straight curve's slope has none. */
export function withSampledDoses(
  measure: Measure,
  bins: Bin[],
  { rows, clusters }: DoseSample,
  valueOf: (contrast: Combination) => number,
): Measure {
  if (measure.se === null || bins.length < 2) return measure;
  const size = sumOver(bins.length, (k) => bins[k].rows.length);
  const contributions = new Float64Array(rows);
  for (const bin of bins) {
    const deviation = (valueOf(bin.contrast) - measure.value) / size;
    for (const row of bin.rows) contributions[row] = deviation;
  }
  const se = Math.hypot(measure.se, standardError(contributions, clusters));
  const { skewness } = measure;
  return { ...measure, se, ...(skewness && { skewness: skewness * (measure.se / se) ** 3 }) };
}
