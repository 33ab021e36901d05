import { writeName } from '../model/names.js';
import { labelsIn } from '../questions/common/labels.js';
import type { CommonResult } from '../questions/common/result.js';
import { viewOf } from '../questions/views.js';
import { counted, rounded, whole } from '../wording/phrases.js';
import { describeStrategy } from '../wording/strategies.js';

/** The rows and the adjustment set of one estimate's results. */
export function describeSample(results: CommonResult[]): string {
  const { rows, trimmed = 0, dropped, excluded } = results.reduce((a, b) => (b.excluded < a.excluded ? b : a));
  const [view, [first]] = [viewOf(...results), results];
  const { missingOutcomes, truth, truthError = 0 } = first;
  const adjust = results.find((result) => result.adjust.length > 0)?.adjust ?? [];
  const design = view.design?.({ ...first, adjust });
  const counts = [counted(rows + trimmed, 'row') + (design ? ` ${design.rows}` : '')];
  if (missingOutcomes) counts.push(`${whole(missingOutcomes)} of them without an outcome`);
  if (dropped > 0) counts.push(`${whole(dropped)} dropped for missing values`);
  if (excluded > 0) counts.push(`${whole(excluded)} outside the question`);
  const known =
    truth === undefined || !view.isOneNumber?.(first)
      ? ''
      : ` The true value${results.some((result) => result.trimmed) ? ', with no row left out,' : ''} is ${rounded(truth)}${truthError > 1e-9 * Math.abs(truth) ? ` ± ${rounded(2 * truthError, 1)}` : ''}.`;
  const { strategy, through = [], instruments = [] } = first;
  const route =
    strategy === 'backdoor'
      ? `Adjusted for ${design?.adjustment ?? (labelsIn(first, adjust) || 'nothing')}`
      : describeStrategy({ strategy, adjust, through, instruments }, (names) => labelsIn(first, names));
  return `${counts.join(', ')}. ${route}.${describeSurvey(first)}${known}`;
}

/** It starts with a space, unless it is empty. */
export function describeSurvey({ survey, clusters }: CommonResult): string {
  const { weights, effectiveRows = 0, strata, degreesOfFreedom } = survey ?? {};
  const design = [
    ...(clusters ? [counted(clusters, 'sampling unit')] : []),
    ...(strata ? [counted(strata, 'stratum', 'strata')] : []),
  ];
  return (
    (weights === undefined
      ? ''
      : ` Weighted by ${writeName(weights)}, for an effective sample size of ${whole(effectiveRows)}.`) +
    (degreesOfFreedom === undefined
      ? ''
      : ` The design has ${design.join(' in ')}, and ${counted(degreesOfFreedom, 'degree of freedom', 'degrees of freedom')}.`)
  );
}

/** Under a row of headings. */
export function tableOf(results: CommonResult[]): string[][] {
  return viewOf(...results).table(results);
}

export function byEstimate<Item extends { estimate: string }>(results: Item[]): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const result of results) groups.set(result.estimate, [...(groups.get(result.estimate) ?? []), result]);
  return groups;
}
