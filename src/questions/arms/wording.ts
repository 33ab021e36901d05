// The heading and the sentence of two arms.
import type { EffectAxis } from '../../figures/intervals.js';
import type { Scale } from '../../model/model.js';
import type { Reported } from '../../stats/inference/measures.js';
import { capitalised, rounded } from '../../wording/phrases.js';
import { labelIn } from '../common/labels.js';
import type { CommonResult } from '../common/result.js';
import { describeEffect, describeSetting, effectAxisOf, openingOf, termsOfSentence } from '../common/wording.js';

/** What a contrast of this result's outcome is called. */
export function nameOfScale({ event, isCount }: CommonResult, scale: Scale): string {
  if (scale === 'odds') return 'odds ratio';
  if (event !== undefined) return `risk ${scale}`;
  return scale === 'difference' ? 'difference' : isCount ? 'rate ratio' : 'ratio of means';
}

const withInterval = ({ value, interval }: Reported): string =>
  `${rounded(value, 3)}${interval ? ` (${interval.map((end) => rounded(end, 3)).join(' to ')})` : ''}`;

function describeRatio(result: CommonResult, scale: Scale): string {
  const { value, interval } = result;
  const { subject, reach } = termsOfSentence(result);
  const what = scale === 'odds' ? subject.replace('the probability', 'the odds') : subject;
  const isUnsure = interval && interval[0] <= 1 && interval[1] >= 1;
  return `${openingOf(result)}, ${describeSetting(result)} multiplies ${what} by ${rounded(value, 3)}${reach}${isUnsure ? ', so the data do not show which way it goes' : ''}.`;
}

/** The contrast that was asked for, then the arms and the other contrast. Risks are proportions, as everywhere. */
export function describeArms(result: CommonResult): string {
  const { scale = 'difference', arms, contrasts, event, unitOfOutcome } = result;
  const first = scale === 'difference' ? describeEffect(result) : describeRatio(result, scale);
  if (!arms) return first;
  const otherScale = scale === 'difference' ? 'ratio' : 'difference';
  const other = contrasts?.[otherScale];
  const means = `${rounded(arms.treated.value, 3)} against ${rounded(arms.control.value, 3)}${unitOfOutcome ? ` ${unitOfOutcome}` : ''}`;
  return `${first} The ${event === undefined ? 'mean' : 'risk'} would be ${means}${other ? `, a ${nameOfScale(result, otherScale)} of ${withInterval(other)}` : ''}.`;
}

export function axisOf(result: CommonResult): EffectAxis {
  const { scale = 'difference' } = result;
  return scale === 'difference'
    ? effectAxisOf(result)
    : { title: `${capitalised(nameOfScale(result, scale))} of ${labelIn(result, result.outcome)}`, isRatio: true };
}
