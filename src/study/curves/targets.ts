// The points and contrasts of the average curves that a question on doses asks for.
import type { DoseSample } from '../../data/sample.js';
import { rowsOfLevel, type Combination } from '../../estimators/dose/curves.js';
import { levelAt, valuesOf, type Estimate } from '../../model/model.js';
import { writeLiteral, writeName } from '../../model/names.js';
import type { DoseSupport, Result } from '../../model/result.js';
import { rounded } from '../../model/wording.js';
import { quantileOf } from '../../stats/quantiles.js';
import { pick } from '../../stats/vector.js';
import { requireLevel } from '../contrast.js';
import { fail } from '../faults.js';

export type Point = Pick<Combination[number], 'level' | 'dose'>;

export interface Targets {
  /** What the result's `value` is. */
  effect: Combination;
  contrast?: Result['contrast'];
  curve: Point[];
  /** For each level, the doses at which it is drawn and its best dose is sought. */
  bands: Float64Array[];
  notes: string[];
}

const steps = { band: 40, curve: 20, effect: 20 };

function spanning({ hasDose, range: [low, high], values }: DoseSample['levels'][number], count: number): Float64Array {
  if (!hasDose || values) return Float64Array.from(values ?? [low]);
  return Float64Array.from({ length: count + 1 }, (_, i) => (i === count ? high : low + ((high - low) * i) / count));
}

export function targetsOf(estimate: Estimate, sample: DoseSample): Targets {
  const asked = estimate.at && valuesOf(estimate.at.value).map(Number);
  const curve = sample.levels.flatMap((own, level) =>
    Array.from(own.hasDose && asked ? asked : spanning(own, steps.curve), (dose) => ({ level, dose })),
  );
  return {
    curve,
    bands: sample.levels.map((level) => spanning(level, steps.band)),
    ...(comparison(estimate, sample) ?? oneUnitMore(estimate, sample)),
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

/** The curve's rise over one unit, averaged over the observed doses. A step is moved down to stay in their range. */
function oneUnitMore({ treatments }: Estimate, sample: DoseSample): Pick<Targets, 'effect' | 'notes'> {
  const dosed = sample.levels.flatMap(({ hasDose, range }, level) =>
    hasDose ? { level, range, doses: pick(sample.dose, rowsOfLevel(sample, level)).sort() } : [],
  );
  const rows = dosed.reduce((total, { doses }) => total + doses.length, 0);
  const narrowest = Math.min(...dosed.map(({ range: [low, high] }) => high - low));
  const isWhole = dosed.every(({ doses }) => doses.every(Number.isInteger));
  const step = narrowest >= 4 || isWhole ? 1 : narrowest / 20;
  const effect = dosed.flatMap(({ level, range: [, high], doses }) =>
    Array.from({ length: steps.effect }, (_, i) =>
      Math.min(quantileOf(doses, (i + 0.5) / steps.effect), high - step),
    ).flatMap((from) => {
      const weight = doses.length / rows / steps.effect / step;
      return [
        { level, dose: from + step, weight },
        { level, dose: from, weight: -weight },
      ];
    }),
  );
  const note = `${writeName(treatments[treatments.length - 1].value)} spans only ${rounded(narrowest, 2)}, so the effect of one unit more is the curve's mean slope.`;
  return { effect, notes: step === 1 ? [] : [note] };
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
