// An estimate's answer in a sentence, and what a reader should know beside it.
import { labelsIn, termIn } from '../questions/common/labels.js';
import type { CommonResult } from '../questions/common/result.js';
import { describeP, isCrude, leadingResult, nameOf, serious } from '../questions/common/wording.js';
import { viewOf } from '../questions/views.js';
import { brieflyAll, listOf, rounded } from '../wording/phrases.js';

export function describeQuestion(result: CommonResult): string {
  return viewOf(result).heading(result);
}

export function brieflyOf(result: CommonResult): string {
  return viewOf(result).brief?.(result) ?? brieflyAll(answersOf(result));
}

/** One for each number that a reader would quote. */
export function answersOf(result: CommonResult): CommonResult[] {
  return viewOf(result).answers?.(result) ?? [result];
}

export function headlineOf(results: CommonResult[]): string {
  const result = leadingResult(results);
  if (isCrude(result))
    return `The arms compare crudely as ${brieflyOf(result)}. This is not a causal effect: the graph calls for an adjustment, which ${result.label} does not make.`;
  const sentence = viewOf(...results).sentence(result);
  return [
    results.length > 1 ? `By ${nameOf(result)}: ${sentence[0].toLowerCase()}${sentence.slice(1)}` : sentence,
    ...describeHeterogeneity(result),
    ...(result.unreliable ? ['This is unreliable: see the warning.'] : []),
  ].join(' ');
}

function describeHeterogeneity({ heterogeneity, subgroups, labels, estimand }: CommonResult): string[] {
  if (!heterogeneity) return [];
  const between = subgroups
    ? `the groups of ${labelsIn({ labels }, [...new Set(subgroups.map(({ by }) => by))], 'or')}`
    : 'rows';
  const { p, pOfGroups, projection } = heterogeneity;
  if (p !== null && (pOfGroups !== undefined || estimand === 'policy')) {
    const terms = listOf(
      [...new Set(projection.map(({ name }) => termIn({ labels }, name.replace(/ = (".*"|[^`]*)$/, ''))))],
      'or',
      6,
    );
    if (p < 0.05) return [`The effect varies with ${terms} (${describeP(p)}).`];
    if (estimand === 'policy')
      return [`The data show no straight-line trend of the effect in ${terms} (${describeP(p)}).`];
    return [
      (pOfGroups ?? 1) < 0.01
        ? `The effect differs between ${between} (${describeP(pOfGroups ?? 1)}), though not along a line.`
        : `The data do not show that the effect varies with ${terms} (${describeP(p)}).`,
    ];
  }
  if (p === null) return subgroups?.length === 0 ? [] : [`Whether it differs between ${between} could not be tested.`];
  return [
    p < 0.05
      ? `The effect differs between ${between} (${describeP(p)})${subgroups?.some(({ unreliable }) => unreliable) ? ', but some of them are unreliable' : ''}.`
      : `The data do not show that it differs between ${between} (${describeP(p)}).`,
  ];
}

/** They share their rows, so by chance they differ by less than their errors. */
function disagree(a: CommonResult, b: CommonResult): boolean {
  const error = Math.max(a.se ?? 0, b.se ?? 0);
  const scale = viewOf(a).scale?.(a) ?? Math.max(Math.abs(a.value), Math.abs(b.value));
  if ((a.scale ?? 'difference') === 'difference')
    return Math.abs(a.value - b.value) > (error > 0 ? 2 * error : scale / 4);
  const logs = [a, b].map(({ value }) => Math.log(value));
  return Math.abs(logs[0] - logs[1]) > (error > 0 ? 2 * error : Math.max(...logs.map(Math.abs)) / 4);
}

/** The two that are furthest apart, of those that disagree. */
export function disagreementIn(results: CommonResult[]): string | undefined {
  const all = serious(results).flatMap(answersOf);
  const pair = all
    .flatMap((a, i) => all.slice(i + 1).flatMap((b) => (a.treatment === b.treatment && disagree(a, b) ? [[a, b]] : [])))
    .sort((p, q) => Math.abs(q[0].value - q[1].value) - Math.abs(p[0].value - p[1].value))
    .at(0);
  if (!pair) return undefined;
  const [first, second] = pair.map((own) => `${nameOf(own)} gives ${rounded(own.value, 3)}`);
  return `The estimators disagree: ${first}, but ${second}. They rest on different models or populations, so do not pick the one that you like. Rehearse the estimate to see which suits these data.`;
}

const ofStrategies: Record<CommonResult['strategy'], string[]> = {
  backdoor: [
    'Nothing outside the graph causes both the treatment and the outcome.',
    'Every kind of row could have had each treatment that is compared.',
  ],
  'front-door': ['The mediators carry the whole effect, and nothing hidden acts on them.'],
  general: ['The graph holds every cause that two variables share, hidden ones too.'],
  instrument: ['The instrument reaches the outcome only through the treatment, and shares no hidden cause with it.'],
  'model-based': ['The graph alone does not fix the effect: a model of the hidden variable stands in.'],
  none: [],
};

function ownAssumptionsOf({ assumptions = [], estimand }: CommonResult): string[] {
  return assumptions.filter((line) => (/^For (counterfactual|ato)s?\b/.exec(line)?.[1] ?? estimand) === estimand);
}

/** Those behind the headline, and those of the other estimators. */
export function assumptionsOf(results: CommonResult[]): { leading: string[]; others: string[] } {
  const leader = leadingResult(results);
  return {
    leading: [
      ...ofStrategies[leader.strategy],
      "One row's treatment does not affect another's outcome.",
      ...(leader.dropped > 0 ? ['The rows that were dropped for missing values are like the rest.'] : []),
      ...((leader.imputations ?? leader.missingOutcomes)
        ? ['Values are missing at random, given those that are recorded.']
        : []),
      ...ownAssumptionsOf(leader),
    ],
    others: results.flatMap((result) =>
      result === leader || !result.assumptions ? [] : `${nameOf(result)}: ${ownAssumptionsOf(result).join(' ')}`,
    ),
  };
}
