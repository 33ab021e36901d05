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

/** Notes that all share, once; then the others, each after its estimator. */
export function mergedNotes(all: { label: string; notes: string[] }[], others: string[][] = []): string[] {
  const shared = all[0].notes.filter((note) => all.every(({ notes }) => notes.includes(note)));
  const own = all.flatMap(({ label, notes }, i) =>
    [...notes.filter((note) => !shared.includes(note)), ...(others.at(i) ?? [])].map((note) =>
      all.length > 1 ? `${label}: ${note}` : note,
    ),
  );
  return [...shared, ...own];
}

export function notesOf(results: CommonResult[]): string[] {
  const ofFits = results.map((result) => {
    const { metrics = {}, training, backend, instructionSet } = result;
    return [
      ...(viewOf(result).notes?.(result) ?? []),
      ...describeMetrics(metrics),
      ...(training ? [`Trained on the ${backend} back end${instructionSet ? ` (${instructionSet})` : ''}.`] : []),
    ];
  });
  return mergedNotes(results, ofFits);
}

export function byEstimate<Item extends { estimate: string }>(results: Item[]): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const result of results) groups.set(result.estimate, [...(groups.get(result.estimate) ?? []), result]);
  return groups;
}

const metricNames: Record<string, string> = {
  factualError: 'held-out error',
  dependence: 'dependence of the representation on the dose',
  rootMise: '√MISE',
  rootDosePolicyError: '√(dose policy error)',
  rootPolicyError: '√(policy error)',
  meanWeight: 'mean weight',
  meanNeighbours: 'mean K',
  firstStageF: 'first-stage F',
  effectiveF: 'robust F',
  reliability: 'reliability of the proxies',
  overlap: 'overlap of the clusters',
  restartSpread: 'spread of the restarts',
  im1: 'IM1',
  im2: 'IM2',
  realIm2: 'IM2 of real images',
  effectShare: 'share of the mean effect',
  gi: 'λ of gradient interpolation',
  ks: 'λ of kernel smoothing',
  cld: 'CLD',
  judgeAccuracy: "the judge's accuracy on real images",
  reconstructionError: 'error of a round trip',
  sampleValidity: 'validity of the drawn images',
  counterfactualError: "root mean square error of the rows' counterfactuals",
};

function describeMetrics(metrics: Record<string, number>): string[] {
  const parts = Object.entries(metrics).map(
    ([name, value]) =>
      `${metricNames[name] ?? name} ${Number.isInteger(value) && value < 1e6 ? value : rounded(value, 3)}`,
  );
  return parts.length > 0 ? [`Figures of the fit: ${parts.join(', ')}.`] : [];
}
