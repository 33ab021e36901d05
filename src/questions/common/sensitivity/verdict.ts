// What the bounds say of an estimate's interval.
import { writeName } from '../../../model/names.js';
import { listNames, percent, rounded } from '../../../wording/phrases.js';
import {
  biasFactor,
  boundsOf,
  multiples,
  type Benchmark,
  type CheckResult,
  type Sensitivity,
} from '../check-result.js';
import type { CommonResult } from '../result.js';
import type { EValues } from './e-values.js';

const most = Math.max(...multiples);

export const expected = `The interval excludes zero under a hidden confounder ${most} times as strong as any observed one.`;

/** A benchmark is negligible when its bias factor is under this share, or its bias under this many classical errors. */
const negligible = { share: 0.01, errors: 0.5 };

const nameOf = ({ name, together }: Benchmark): string =>
  together ? `${listNames(together)} together` : writeName(name);
const strengthAt = (times: number): string => `${times === 1 ? '' : `${times} times `}the strength`;
const breakingPointOf = (own: Benchmark): number => own.multiples?.find(({ holds }) => !holds)?.times ?? Infinity;

export function describeEValues({ eValue, eValueOfInterval }: EValues): string[] {
  if (eValue === null) return [];
  return [
    `E-value ${rounded(eValue, 3)}${eValueOfInterval === null ? '' : ` (interval ${rounded(eValueOfInterval, 3)})`}.`,
  ];
}

export function judge(
  figures: Sensitivity,
  { value: own, interval }: Pick<CommonResult, 'value' | 'interval'>,
): Pick<CheckResult, 'verdict' | 'found' | 'stopsAt'> {
  const { value, robustnessValue, robustnessValueOfInterval, benchmarks } = boundsOf(figures);
  const summary = [
    `Robustness value ${percent(robustnessValue)} (interval ${percent(robustnessValueOfInterval)}).`,
    ...describeEValues(figures),
  ].join(' ');
  const unsure = (reason: string): ReturnType<typeof judge> => ({
    verdict: 'inconclusive',
    found: `${reason} ${summary}`,
  });
  if (!interval) return unsure('The estimate has no interval to judge.');
  if (interval[0] <= 0 && interval[1] >= 0) return unsure('The interval already holds zero.');
  const strongest = benchmarks.at(0);
  if (!strongest) return unsure('No observed confounder gives a scale to judge by.');

  const worst = benchmarks.reduce((a, b) => (breakingPointOf(b) < breakingPointOf(a) ? b : a));
  const stopsAt = breakingPointOf(worst);
  const least = Math.max(negligible.share, negligible.errors / Math.sqrt(figures.linear.freedom));
  if (biasFactor(strongest.ofTreatment, strongest.ofOutcome) < least) {
    const reason = `Even the strongest observed confounder, ${nameOf(strongest)}, is too weak to judge by`;
    return stopsAt > most
      ? unsure(`${reason}.`)
      : {
          ...unsure(`${reason}, and the interval stops holding at ${strengthAt(stopsAt)} of ${nameOf(worst)}.`),
          stopsAt,
        };
  }
  const { times, adjusted } = worst.multiples?.findLast((scenario) => scenario.times <= stopsAt) ?? {
    times: 1,
    ...worst,
  };
  const start = `${rounded(value, 3) === rounded(own, 3) ? '' : 'the linear estimate '}${rounded(value, 3)}`;
  const move = `${strengthAt(times)} of ${nameOf(worst)}, which could move ${start} to ${rounded(adjusted, 3)}`;
  if (stopsAt > most) {
    const limit = times < most ? ` None can be ${times + 1} times as strong.` : '';
    return { verdict: 'pass', found: `It holds at ${move}.${limit} ${summary}` };
  }
  return {
    verdict: stopsAt === 1 ? 'fail' : 'inconclusive',
    found: `It stops holding at ${move}. ${summary}`,
    stopsAt,
  };
}
