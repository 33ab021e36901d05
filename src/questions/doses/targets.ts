// The points and contrasts of the average curves that a question on doses asks for.
import { fail } from '../../cohort/faults.js';
import { requireLevel } from '../../cohort/levels.js';
import type { DoseSample } from '../../data/sample.js';
import type { Combination } from '../../estimators/doses/curves.js';
import { profileOfLevel } from '../../estimators/doses/profile.js';
import { levelAt, valuesOf, type Estimate } from '../../model/model.js';
import { writeLiteral, writeName } from '../../model/names.js';
import { rounded } from '../../wording/phrases.js';
import type { Result } from '../results.js';
import { averagesOf, combinationOf, type Average } from './averages.js';
import type { DoseSupport } from './result.js';

export type Point = Pick<Combination[number], 'level' | 'dose'>;

export interface Targets {
  /** What the result's `value` is. */
  effect: Combination;
  contrast?: Result['contrast'];
  /** Each treatment's own effects. */
  averages: Average[];
  curve: Point[];
  /** For each level, the doses at which it is drawn and its best dose is sought. */
  bands: Float64Array[];
  notes: string[];
}

const steps = { band: 40, curve: 20 };

/** Even steps, in whole numbers if the doses are. Nothing lies between a mass at the least dose and the next dose. */
function spanning(sample: DoseSample, level: number, count: number): Float64Array {
  const { hasDose, range, values } = sample.levels[level];
  if (!hasDose || values) return Float64Array.from(values ?? [range[0]]);
  const { isWhole, floor } = profileOfLevel(sample, level);
  const [low, high] = [floor?.next ?? range[0], range[1]];
  const even = Array.from({ length: count + 1 }, (_, i) => (i === count ? high : low + ((high - low) * i) / count));
  return Float64Array.from(new Set([range[0], ...(isWhole ? even.map(Math.round) : even)]));
}

export function targetsOf(estimate: Estimate, sample: DoseSample): Targets {
  const asked = estimate.at && valuesOf(estimate.at.value).map(Number);
  const curve = sample.levels.flatMap((own, level) =>
    Array.from(own.hasDose && asked ? asked : spanning(sample, level, steps.curve), (dose) => ({ level, dose })),
  );
  const averages = sample.levels.flatMap((_, level) => averagesOf(sample, level));
  return {
    curve,
    averages,
    bands: sample.levels.map((_, level) => spanning(sample, level, steps.band)),
    ...(comparison(estimate, sample) ?? oneUnitMore(estimate, sample, averages)),
  };
}

function comparison(
  { compare, treatments }: Estimate,
  { levels }: DoseSample,
): Pick<Targets, 'effect' | 'contrast' | 'notes'> | undefined {
  if (!compare) return undefined;
  const series = {
    label: treatments[0].value,
    column: 0,
    values: new Float64Array(),
    levels: levels.map(({ label }) => label ?? ''),
  };
  const [treated, control] = [compare.value.treated, compare.value.control].map((side) => {
    const level = treatments.length > 1 ? requireLevel(series, levelAt(side, 0)) : 0;
    const { value, span } = levelAt(side, treatments.length - 1);
    if (typeof value !== 'number')
      fail({ code: 'type-mismatch', message: `A dose is a number, not ${writeLiteral(value)}.`, span });
    return {
      level,
      dose: levels[level].hasDose ? value : levels[level].range[0],
      name: side.length > 1 ? valuesOf(side).join(', ') : value,
    };
  });
  return {
    effect: [
      { ...treated, weight: 1 },
      { ...control, weight: -1 },
    ],
    contrast: { treated: treated.name, control: control.name },
    notes: [],
  };
}

/** The curve's rise over one unit, averaged over the observed doses. */
function oneUnitMore(
  { treatments }: Estimate,
  { levels }: DoseSample,
  averages: Average[],
): Pick<Targets, 'effect' | 'notes'> {
  const slopes = averages.filter(({ kind }) => kind === 'slope');
  const notes = slopes.flatMap(({ level, step }) => {
    if (step === 1) return [];
    const { label, range } = levels[level];
    const dose =
      writeName(treatments[treatments.length - 1].value) + (label === null ? '' : ` for ${writeLiteral(label)}`);
    const hasFloor = averages.some((own) => own.level === level && own.kind === 'any');
    return `${dose} spans only ${rounded(range[1] - range[0], 2)}, so the effect of one unit more is the curve's mean slope${hasFloor ? `, above ${range[0]}` : ''}.`;
  });
  return { effect: combinationOf(slopes.flatMap(({ bins }) => bins)), notes };
}

export function isSupported(
  sample: Pick<DoseSample, 'levels'>,
  supports: DoseSupport[],
  { level, dose }: Point,
): boolean {
  const { label, hasDose } = sample.levels[level];
  return (
    !hasDose ||
    (supports
      .find(({ treatment }) => treatment === label)
      ?.supported.some(([low, high]) => low <= dose && dose <= high) ??
      false)
  );
}
