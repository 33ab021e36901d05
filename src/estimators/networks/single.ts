// Nothing corrects the average of a single network, so it is tested.
import type { Measure } from '../../stats/inference/measures.js';
import { rounded } from '../../wording/phrases.js';

/** A correction counts when it is this many standard errors, and this share of the answer. */
const [leastErrors, leastShare] = [3, 0.1];

/** `corrected` is the doubly robust version of `value`. If the network is right they agree, whatever the weights. */
export function describeBias(value: number, corrected: Pick<Measure, 'value' | 'se'>): string[] {
  const least = Math.max(leastErrors * (corrected.se ?? Infinity), leastShare * Math.abs(value));
  return Math.abs(corrected.value - value) > least
    ? [
        `The network misses the observed outcomes in a way that biases its average: its weighted residuals would move ${rounded(value, 3)} to ${rounded(corrected.value, 3)}. Write folds: 5, which corrects it.`,
      ]
    : [];
}
