// Ratios of two arms' means, and of their odds, by the delta method on the log scale.
import { interval95 } from '../errors.js';
import { correlationOf, hasFewEvents, scoreInterval } from './contrasts.js';
import type { Measure, Reported } from './measures.js';

export type Ratio = 'ratio' | 'odds';

const links: Record<Ratio, { of: (mean: number) => number; slope: (mean: number) => number }> = {
  ratio: { of: Math.log, slope: (mean) => 1 / mean },
  odds: { of: (risk) => Math.log(risk / (1 - risk)), slope: (risk) => 1 / (risk * (1 - risk)) },
};

/** From a difference that has its arms' means. Undefined where a mean has no logarithm. */
export function logRatioOf({ means, se, degreesOfFreedom }: Measure, ratio: Ratio): Measure | undefined {
  if (!means) return undefined;
  const [[control, treated], { of, slope }] = [means, links[ratio]];
  const value = of(treated.value) - of(control.value);
  if (!Number.isFinite(value)) return undefined;
  if (se === null || control.se === null || treated.se === null) return { value, se: null };
  const [a, b] = [slope(control.value), slope(treated.value)];
  // The three standard errors give the covariance of the means.
  const variance = a * b * se ** 2 + (a - b) * (a * control.se ** 2 - b * treated.se ** 2);
  const least = Math.abs(a * control.se - b * treated.se);
  const byCluster =
    treated.byCluster &&
    new Map(Array.from(treated.byCluster, ([unit, own]) => [unit, b * own - a * (control.byCluster?.get(unit) ?? 0)]));
  return { value, se: Math.sqrt(Math.max(variance, least ** 2)), degreesOfFreedom, byCluster };
}

/** With few events the interval is built from the arms' score intervals (Donner and Zou, 2012). */
export function reportedRatio(logarithm: Measure, { risks, se: ofDifference }: Measure, ratio: Ratio): Reported {
  const { value, se, degreesOfFreedom } = logarithm;
  if (!se || !ofDifference) return { value: Math.exp(value), se: null, interval: null };
  let [low, high] = interval95(value, se, degreesOfFreedom);
  if (risks && hasFewEvents(risks)) {
    const { of } = links[ratio];
    const [control, treated] = risks.map((risk) =>
      scoreInterval(risk).map((end) => Math.abs(of(end) - of(risk.value))),
    );
    const correlation = correlationOf(risks, ofDifference);
    const reach = (a: number, b: number): number => Math.sqrt(a * a + b * b - 2 * correlation * a * b);
    [low, high] = [value - reach(treated[0], control[1]), value + reach(treated[1], control[0])];
  }
  return { value: Math.exp(value), se, interval: [Math.exp(low), Math.exp(high)] };
}
