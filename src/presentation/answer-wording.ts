// An estimate's answer in a sentence, and what a reader should know beside it.
import { writeLiteral } from '../model/names.js';
import type { CheckResult } from '../questions/common/check-result.js';
import type { Result } from '../questions/common/result.js';
import { bySlope, describeDoses, poolsSlopes } from '../questions/doses/wording.js';
import { listNames, listOf, percent, rounded } from '../wording/phrases.js';
import { describeP, nameOf, whomOf } from './result-wording.js';

/** `naive` is there to show the confounding, so it speaks for an estimate only when it is alone. */
function serious(results: Result[]): Result[] {
  const adjusting = results.filter(({ estimator }) => estimator !== 'naive');
  return adjusting.length > 0 ? adjusting : results;
}

export function leadingResult(results: Result[]): Result {
  return serious(results)[0];
}

function openingOf(result: Result): string {
  const whom = whomOf(result);
  if (result.population === undefined && result.strategy === 'instrument')
    return 'Among rows whose treatment the instrument moves';
  if (whom.startsWith('the overlap')) return `In ${whom}`;
  return whom.startsWith('everyone') ? whom.replace(/^everyone ?/, 'On average, ').replace(/, $/, '') : `Among ${whom}`;
}

/** With a `change` in words, it is a clause without the opening. */
function describeEffect(result: Result, worded?: string): string {
  const { treatment, outcome, contrast, value, interval, event, unitOfOutcome, trajectory } = result;
  const show = (own: number): string => rounded(event === undefined ? own : 100 * own, 3);
  const unit = event === undefined ? (unitOfOutcome ? ` ${unitOfOutcome}` : '') : ' percentage points';
  const first = trajectory?.[0].outcome ?? outcome;
  const subject = event === undefined ? first : `the chance that ${first} is ${writeLiteral(event)}`;
  const when = trajectory ? ` ${result.isCumulative ? 'by' : 'at'} step ${trajectory[trajectory.length - 1].step}` : '';
  const reach = interval
    ? ` (95% interval ${interval.map(show).join(' to ')})`
    : ', with no interval to say how surely';
  if (trajectory && !contrast)
    return `Under ${trajectory[0].plan}, ${subject} averages ${show(value)}${event === undefined ? unit : '%'}${when}${reach}.`;
  const change =
    worded ??
    (!contrast
      ? `one unit more of ${treatment}`
      : trajectory
        ? `the plan ${String(contrast.treated)} instead of ${String(contrast.control)}`
        : `setting ${treatment} to ${writeLiteral(contrast.treated)} instead of ${writeLiteral(contrast.control)}`);
  const opening = worded ? '' : `${openingOf(result)}, `;
  if (interval && interval[0] <= 0 && interval[1] >= 0)
    return `${opening}${change} changes ${subject}${when} by ${show(value)}${unit}${reach}, so the data do not show which way it goes.`;
  const size = interval
    ? ` (95% interval ${(value < 0 ? [-interval[1], -interval[0]] : interval).map(show).join(' to ')})`
    : reach;
  return `${opening}${change} ${value < 0 ? 'lowers' : 'raises'} ${subject}${when} by ${show(Math.abs(value))}${unit}${size}.`;
}

function describeDistributions({
  estimand,
  distribution = [],
  treatment,
  outcome,
  event,
  unitOfOutcome,
  grids,
  metrics,
  where,
}: Result): string {
  if (grids)
    return `When ${treatment} is changed, a separate classifier sees the new level in ${percent(metrics?.validity ?? 0)} of the redrawn images.`;
  const unit = unitOfOutcome ? ` ${unitOfOutcome}` : '';
  const means = distribution.map(
    ({ at, mean }) =>
      `${event === undefined ? rounded(mean, 3) + unit : percent(mean)} with ${treatment} = ${String(at)}`,
  );
  const subject = event === undefined ? `mean ${outcome}` : `chance that ${outcome} is ${writeLiteral(event)}`;
  return `${where ? `Where ${where}, the` : 'The'} ${subject} would ${estimand === 'counterfactual' ? 'have been' : 'be'} ${listOf(means, 'and', 5)}.`;
}

export function headlineOf(results: Result[]): string {
  const result = leadingResult(results);
  const sentence = result.distribution
    ? describeDistributions(result)
    : (describeDoses(result, openingOf(result), (change, { value, interval }) =>
        describeEffect({ ...result, value, interval }, change),
      ) ?? describeEffect(result));
  return [
    results.length > 1 ? `By ${nameOf(result)}: ${sentence[0].toLowerCase()}${sentence.slice(1)}` : sentence,
    ...describeHeterogeneity(result),
    ...(result.unreliable ? ['This is unreliable: see the warning.'] : []),
  ].join(' ');
}

function describeHeterogeneity({ heterogeneity, subgroups }: Result): string[] {
  if (!heterogeneity) return [];
  const between = subgroups ? `the groups of ${listNames([...new Set(subgroups.map(({ by }) => by))], 'or')}` : 'rows';
  const { p } = heterogeneity;
  if (p === null) return subgroups?.length === 0 ? [] : [`Whether it differs between ${between} could not be tested.`];
  return [
    p < 0.05
      ? `The effect differs between ${between} (${describeP(p)})${subgroups?.some(({ unreliable }) => unreliable) ? ', but some of them are unreliable' : ''}.`
      : `The data do not show that it differs between ${between} (${describeP(p)}).`,
  ];
}

/** For each other estimator whose number is about other rows than the headline's. */
export function otherPopulationsIn(results: Result[]): string[] {
  const whom = whomOf(leadingResult(results));
  return results.flatMap((result) => (whomOf(result) === whom ? [] : `${nameOf(result)} is about ${whomOf(result)}.`));
}

/** They share their rows, so by chance they differ by less than their errors. */
function disagree(a: Result, b: Result): boolean {
  const error = Math.max(a.se ?? 0, b.se ?? 0);
  const scale = a.observed?.sd ?? Math.max(Math.abs(a.value), Math.abs(b.value));
  return Math.abs(a.value - b.value) > (error > 0 ? 2 * error : scale / 4);
}

/** The two that are furthest apart, of those that disagree. */
export function disagreementIn(results: Result[]): string | undefined {
  const all = serious(results).flatMap(bySlope);
  const pair = all
    .flatMap((a, i) => all.slice(i + 1).flatMap((b) => (a.treatment === b.treatment && disagree(a, b) ? [[a, b]] : [])))
    .sort((p, q) => Math.abs(q[0].value - q[1].value) - Math.abs(p[0].value - p[1].value))
    .at(0);
  if (!pair) return undefined;
  const [first, second] = pair.map((own) => `${nameOf(own)} gives ${rounded(own.value, 3)}`);
  return `The estimators disagree: ${first}, but ${second}. They rest on different models or populations, so do not pick the one that you like. Rehearse the estimate to see which suits these data.`;
}

const ofStrategies: Record<Result['strategy'], string[]> = {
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

function ownAssumptionsOf({ assumptions = [], estimand }: Result): string[] {
  return assumptions.filter((line) => (/^For (counterfactual|ato)s?\b/.exec(line)?.[1] ?? estimand) === estimand);
}

/** Those behind the headline, and those of the other estimators. */
export function assumptionsOf(results: Result[]): { leading: string[]; others: string[] } {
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

export const verdictWords: Record<CheckResult['verdict'], string> = {
  pass: 'Passes',
  fail: 'Fails',
  inconclusive: 'Inconclusive',
};

/** An estimate and its interval, as short as they can be. */
export function briefly(result: Pick<Result, 'value' | 'interval' | 'contrast' | 'doseEffects'>): string {
  const { value, interval, doseEffects = [] } = result;
  if (poolsSlopes(result))
    return doseEffects
      .flatMap((own) => (own.kind === 'slope' ? `${String(own.treatment)} ${briefly(own)}` : []))
      .join(', ');
  return `${rounded(value, 3)}${interval ? ` (${interval.map((end) => rounded(end, 3)).join(' to ')})` : ''}`;
}
