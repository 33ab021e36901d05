import { percent } from '../../../wording/phrases.js';
import type { Metrics } from './evaluation.js';

const leastValidity = 0.8;
const fairShare = [2 / 3, 3 / 2];

/** Why counterfactuals with these metrics are not to be trusted. */
export function describeFailures({ validity, judgeAccuracy, effectShare }: Metrics): string[] {
  if (effectShare !== undefined && (effectShare < fairShare[0] || effectShare > fairShare[1]))
    return [
      `The counterfactuals carry ${percent(effectShare)} of the change that real images show between the levels. ${effectShare < 1 ? 'Train for more steps, or raise the scale.' : 'Lower the scale, or leave it out.'}`,
    ];
  // Where the levels' images overlap, right counterfactuals are recognised no more often than real ones.
  if (validity >= leastValidity * (effectShare === undefined ? 1 : judgeAccuracy)) return [];
  const advice =
    judgeAccuracy < leastValidity
      ? `It recognises only ${percent(judgeAccuracy)} of real images, so the treatment may leave little trace in them.`
      : 'Train for more steps, or raise the scale.';
  return [
    `A separate classifier puts only ${percent(validity)} of the counterfactuals in their target level. ${advice}`,
  ];
}
