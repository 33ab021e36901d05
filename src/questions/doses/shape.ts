// The shape of an average curve, as far as its errors show it.
import type { DoseSample } from '../../data/sample.js';
import { profileOfLevel } from '../../estimators/doses/profile.js';
import { interval95 } from '../../stats/errors.js';
import type { Measure } from '../../stats/inference/measures.js';
import { quantileOf } from '../../stats/quantiles.js';
import type { CurveShape } from './result.js';

const quantiles = [0.05, 0.25, 0.5, 0.75, 0.95];
/** A peak is picked from several doses, so it must stand out by this many times an interval's reach. */
const allowance = 1.15;

/** Round doses that span the bulk of those above any floor. */
export function anchorsOf(sample: DoseSample, level: number): number[] {
  const { values } = sample.levels[level];
  const { sorted, isWhole, floor } = profileOfLevel(sample, level);
  const doses = sorted.subarray(floor?.rows);
  const own = quantiles.map((share) => quantileOf(doses, share));
  const gap = Math.min(...own.slice(1).map((dose, i) => dose - own[i] || Infinity));
  const unit = Math.max(10 ** Math.floor(Math.log10(gap / 2)), isWhole ? 1 : 0);
  const anchors = own.map((dose) => {
    if (values) return nearestOf(values, dose);
    const round = Number((Math.round(dose / unit) * unit).toPrecision(12));
    return round >= doses[0] && round <= doses[doses.length - 1] ? round : dose;
  });
  return [...new Set(new Set(anchors).size > 1 ? anchors : [doses[0], doses[doses.length - 1]])];
}

export function nearestOf(choices: Iterable<number>, dose: number): number {
  return [...choices].reduce((best, own) => (Math.abs(own - dose) < Math.abs(best - dose) ? own : best));
}

const reachOf = ({ se, degreesOfFreedom }: Measure): number => interval95(0, se ?? Infinity, degreesOfFreedom)[1];

/** 1 or −1 where a contrast is clearly above or below zero, and otherwise 0. */
const signOf = (contrast: Measure, times = 1): number =>
  Math.abs(contrast.value) > times * reachOf(contrast) ? Math.sign(contrast.value) : 0;

/**
 * `values` are the curve's at ascending doses, `change` contrasts two of them by their indices, and `slope` is the
 * mean slope. `at` are the indices that show the shape.
 */
export function shapeOf(
  values: number[],
  change: (from: number, to: number) => Measure,
  slope: () => Measure,
): { shape: CurveShape['shape']; at: number[] } {
  const last = values.length - 1;
  const extreme = (sign: number, from: number, to: number): number =>
    values.reduce((best, own, i) => (i >= from && i <= to && sign * own > sign * values[best] ? i : best), from);
  const turnOf = (sign: number): number[] =>
    [...values.keys()]
      .slice(1, -1)
      .sort((a, b) => sign * (values[b] - values[a]))
      .map((i) => [extreme(-sign, 0, i - 1), i, extreme(-sign, i + 1, last)])
      .find(
        ([before, i, after]) =>
          [before, after].every((side) => sign * values[i] > sign * values[side]) &&
          signOf(change(before, i), allowance) === sign &&
          signOf(change(i, after), allowance) === -sign,
      ) ?? [];
  const [peak, trough] = [turnOf(1), turnOf(-1)];
  if (peak.length > 0 && trough.length > 0) return { shape: 'waves', at: [...values.keys()] };
  if (peak.length > 0) return { shape: 'inverted U', at: peak };
  if (trough.length > 0) return { shape: 'U', at: trough };

  const rise = Math.sign(values[last] - values[0]);
  const sign = signOf(change(0, last)) || (signOf(slope()) === rise ? rise : 0);
  if (sign !== 0) {
    // A plateau is claimed only where the later change is known to be small beside the earlier one.
    const knee = [...values.keys()].slice(1, -1).find((i) => {
      if (sign * (values[last] - values[i]) > (sign * (values[i] - values[0])) / 3) return false;
      const [early, late] = [change(0, i), change(i, last)];
      return (
        signOf(early) === sign && signOf(late) === 0 && sign * late.value + reachOf(late) < (sign * early.value) / 3
      );
    });
    if (knee !== undefined)
      return { shape: sign > 0 ? 'rises to a plateau' : 'falls to a plateau', at: [0, knee, last] };
    return { shape: sign > 0 ? 'rises' : 'falls', at: [0, last] };
  }
  const widest = [extreme(1, 0, last), extreme(-1, 0, last)].sort((a, b) => a - b);
  const partly = widest[0] < widest[1] ? signOf(change(widest[0], widest[1]), allowance ** 2.5) : 0;
  if (partly !== 0) return { shape: partly > 0 ? 'rises' : 'falls', at: widest };
  return { shape: 'flat', at: [...new Set([0, last >> 1, last])] };
}
