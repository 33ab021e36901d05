// From the means of two arms to their difference, and from any estimate to its interval.
import { interval95, standardError, type Clusters } from '../errors.js';
import { effectiveSampleSize } from '../weights.js';
import { combined, influenceOf, measureOf, type Linearisation } from './linearisation.js';
import type { Mean, Measure, Reported, Risk } from './measures.js';

export type Range = readonly [low: number, high: number];

/** With fewer effective events than this in an arm, or as few non-events, the score interval replaces Wald's. */
const fewEvents = 25;

export const within = ([low, high]: Range, value: number): number => Math.min(Math.max(value, low), high);

/** `means` are the control's and the treated arm's. */
export function differenceOf(
  means: Linearisation[],
  { clusters, isBinary }: { clusters?: Clusters; isBinary: boolean },
): Measure & { se: number; means: Mean[] } {
  const contrast = combined(means, [-1, 1]);
  const [se, ...ofMeans] = [contrast, ...means].map((own) => standardError(influenceOf(own), clusters));
  const difference = { ...measureOf(contrast, clusters), uncorrected: { se, ofMeans } };
  const arms = means.map((mean) => {
    const { value, se, degreesOfFreedom, byCluster } = measureOf(mean, clusters);
    return { value: isBinary ? within([0, 1], value) : value, se, degreesOfFreedom, byCluster };
  });
  if (!isBinary) return { ...difference, means: arms };
  const risks = arms.map(({ value, se, degreesOfFreedom }, arm): Risk => {
    const { loadings } = means[arm].noise;
    const effectiveRows = Math.max(effectiveSampleSize(loadings) || 1, 1);
    return { value, se, effectiveRows, ...(clusters && { degreesOfFreedom }) };
  });
  return { ...difference, value: risks[1].value - risks[0].value, risks, means: arms };
}

/** How many independent rows would give a risk as precisely (Korn and Graubard, 1998). Few events can only lower it. */
function trialsOf({ value, se, effectiveRows }: Risk): number {
  const implied = ((value * (1 - value)) / se ** 2) * (effectiveRows / Math.max(effectiveRows - 1, 1));
  return Math.min(implied || Infinity, effectiveRows);
}

/** Wilson (1927). */
export function scoreInterval(risk: Risk): [number, number] {
  const [{ value, degreesOfFreedom }, trials] = [risk, trialsOf(risk)];
  const pull = interval95(0, 1, degreesOfFreedom)[1] ** 2 / trials;
  const reach = Math.sqrt(pull * value * (1 - value) + pull ** 2 / 4);
  return [Math.max(value + pull / 2 - reach, 0) / (1 + pull), Math.min((value + pull / 2 + reach) / (1 + pull), 1)];
}

/** Of two risks whose difference has this standard error. */
export function correlationOf([control, treated]: Risk[], se: number): number {
  const covariance = (control.se ** 2 + treated.se ** 2 - se ** 2) / 2;
  return Math.min(control.se, treated.se) > 1e-6 ? within([-0.9, 0.9], covariance / control.se / treated.se) : 0;
}

/** Newcombe's (1998) hybrid of the arms' score intervals, with their correlation as in Zou and Donner (2008). */
function scoreIntervalOfDifference([control, treated]: Risk[], se: number): [number, number] {
  const [[controlLow, controlHigh], [treatedLow, treatedHigh]] = [control, treated].map(scoreInterval);
  const correlation = correlationOf([control, treated], se);
  const reach = (a: number, b: number): number => Math.sqrt(a * a + b * b - 2 * correlation * a * b);
  const difference = treated.value - control.value;
  return [
    difference - reach(treated.value - treatedLow, controlHigh - control.value),
    difference + reach(treatedHigh - treated.value, control.value - controlLow),
  ];
}

export function hasFewEvents(risks: Risk[] = []): boolean {
  return risks.some((risk) => Math.min(risk.value, 1 - risk.value) * trialsOf(risk) < fewEvents);
}

/** An estimate as it is reported: with its 95% interval, and within the values that it can have. */
export function reported(
  { value, se, degreesOfFreedom, risks }: Measure,
  range: Range = [-Infinity, Infinity],
): Reported {
  const possible = within(range, value);
  if (se === null) return { value: possible, se, interval: null };
  // About the possible value, so that an estimate far outside the range does not leave an interval of no width.
  const [low, high] =
    risks && hasFewEvents(risks) ? scoreIntervalOfDifference(risks, se) : interval95(possible, se, degreesOfFreedom);
  // Where the residuals are all zero, but for rounding, they say nothing of the error.
  if (!(high - low > 1e-10 * Math.abs(value))) return { value: possible, se: null, interval: null };
  return { value: possible, se, interval: [within(range, low), within(range, high)] };
}
