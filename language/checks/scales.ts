import { mismatch, type Finding } from '../../src/model/finding.js';
import { averages, doseOf, type Estimate, type Model } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';
import { listOf } from '../../src/wording/phrases.js';

/** What the data add is checked with them: that the treatment has two arms, and what values the outcome has. */
export function scaleMustSuitQuestion(estimate: Estimate, model: Model): Finding[] {
  const { scale, estimand, outcome } = estimate;
  if (!scale || scale.value === 'difference') return [];
  if (!averages.some((average) => average === estimand.value) || doseOf(estimate, model))
    return [
      mismatch(
        `scale ${scale.value} compares the means of two arms, in an ${listOf(averages, 'or')}. Remove it.`,
        scale,
      ),
    ];
  const { type = 'binary' } = model.variables.get(outcome.value) ?? {};
  return scale.value === 'odds' && (type === 'real' || type === 'count')
    ? [mismatch(`${writeName(outcome.value)} is a number, which has no odds. Use scale ratio.`, scale)]
    : [];
}
