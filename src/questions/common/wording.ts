// Words that the answers of several kinds share.
import type { EffectAxis } from '../../figures/intervals.js';
import { averageOf } from '../../model/model.js';
import { writeLiteral } from '../../model/names.js';
import { estimandDescriptions } from '../../wording/estimands.js';
import { rounded } from '../../wording/phrases.js';
import { labelIn, outcomeIn, treatmentIn } from './labels.js';
import type { CommonResult } from './result.js';

/** `auto` is shown with what it chose. */
export function nameOf({ label, chosen }: CommonResult): string {
  return chosen ? `${label} (${chosen})` : label;
}

/** With any condition on the rows. */
function whomOf({ population, estimand, where }: CommonResult): string {
  const whom = population ?? estimandDescriptions[averageOf(estimand)].replace('the average effect in ', '');
  return where ? `${whom}${whom === 'everyone' ? '' : ','} where ${where}` : whom;
}

export function describeContrast({ contrast }: CommonResult): string {
  return contrast ? `${writeLiteral(contrast.treated)} vs ${writeLiteral(contrast.control)}` : 'one unit more';
}

export function flagged(name: string, { unreliable }: Pick<CommonResult, 'unreliable'>): string {
  return unreliable ? `${name}, unreliable` : name;
}

export function describeP(p: number): string {
  return p < 0.001 ? 'p < 0.001' : p > 0.99 ? 'p > 0.99' : `p = ${rounded(p, 2)}`;
}

/** `naive` is there to show the confounding, so it speaks for an estimate only when it is alone. */
export function serious(results: CommonResult[]): CommonResult[] {
  const adjusting = results.filter(({ estimator }) => estimator !== 'naive');
  return adjusting.length > 0 ? adjusting : results;
}

export function leadingResult(results: CommonResult[]): CommonResult {
  return serious(results)[0];
}

export function openingOf(result: CommonResult): string {
  const whom = whomOf(result);
  if (result.population === undefined && result.strategy === 'instrument')
    return 'Among rows whose treatment the instrument moves';
  if (whom.startsWith('the overlap')) return `In ${whom}`;
  return whom.startsWith('everyone') ? whom.replace(/^everyone ?/, 'On average, ').replace(/, $/, '') : `Among ${whom}`;
}

/** For each other estimator whose number is about other rows than the headline's. */
export function otherPopulationsIn(results: CommonResult[]): string[] {
  const whom = whomOf(leadingResult(results));
  return results.flatMap((result) => (whomOf(result) === whom ? [] : `${nameOf(result)} is about ${whomOf(result)}.`));
}

/** What ends a heading: nothing for everyone, and otherwise whom it is about. */
export function amongOf(result: CommonResult): string {
  const whom = whomOf(result);
  return whom === 'everyone' ? '' : `, in ${whom}`;
}

export function describeComparison(result: CommonResult): string {
  return `of ${treatmentIn(result)} (${describeContrast(result)}) on ${outcomeIn(result)}`;
}

export function headingOfAverage(result: CommonResult): string {
  return `Average effect ${describeComparison(result)} in ${whomOf(result)}`;
}

interface Terms {
  subject: string;
  /** A number of the outcome, without its unit. */
  show: (value: number) => string;
  /** Of a difference. */
  unit: string;
  /** What follows the value: its interval, or that it has none. */
  reach: string;
}

export function termsOfSentence(result: CommonResult): Terms {
  const [{ event, unitOfOutcome, interval }, outcome] = [result, outcomeIn(result)];
  const show = (own: number): string => rounded(own, 3);
  return {
    subject: event === undefined ? outcome : `the probability that ${outcome} is ${writeLiteral(event)}`,
    show,
    unit: event === undefined && unitOfOutcome ? ` ${unitOfOutcome}` : '',
    reach: interval ? ` (95% interval ${interval.map(show).join(' to ')})` : ', with no interval to say how surely',
  };
}

/** What a change does to the outcome, as a clause that ends a sentence. */
export function describeChange(result: CommonResult, change: string, when = ''): string {
  const { value, interval } = result;
  const { subject, show, unit, reach } = termsOfSentence(result);
  if (interval && interval[0] <= 0 && interval[1] >= 0)
    return `${change} changes ${subject}${when} by ${show(value)}${unit}${reach}, so the data do not show which way it goes.`;
  const size =
    interval && value < 0 ? termsOfSentence({ ...result, interval: [-interval[1], -interval[0]] }).reach : reach;
  return `${change} ${value < 0 ? 'lowers' : 'raises'} ${subject}${when} by ${show(Math.abs(value))}${unit}${size}.`;
}

export function describeSetting(result: CommonResult): string {
  const [{ contrast }, treatment] = [result, treatmentIn(result)];
  return contrast
    ? `setting ${treatment} to ${writeLiteral(contrast.treated)} instead of ${writeLiteral(contrast.control)}`
    : `one unit more of ${treatment}`;
}

/** The sentence of an answer that is one effect. */
export function describeEffect(result: CommonResult): string {
  return `${openingOf(result)}, ${describeChange(result, describeSetting(result))}`;
}

export function effectAxisOf(result: CommonResult): EffectAxis {
  const { outcome, event, unitOfOutcome } = result;
  const name = labelIn(result, outcome);
  return {
    title: `Effect on ${event === undefined ? name : `the probability of ${name}`}${unitOfOutcome ? ` (${unitOfOutcome})` : ''}`,
  };
}

/** Whether it leaves out the adjustment that the graph calls for. */
export function isCrude({ notes }: CommonResult): boolean {
  return notes.some((note) => note.startsWith('It adjusts for nothing'));
}
