import { mismatch, type Finding } from '../../src/model/finding.js';
import type { Estimate } from '../../src/model/model.js';

export function clausesMustSuitPolicies({ estimand, cost, by, checks, questionSpan }: Estimate): Finding[] {
  if (estimand.value !== 'policy')
    return cost
      ? [mismatch('cost is what a policy pays for each row that it treats. Ask for policy, or remove it.', cost)]
      : [];
  return [
    ...(by
      ? []
      : [mismatch('A policy needs the variables that its rule may read, as in: by age, sex', { span: questionSpan })]),
    ...(checks
      ? [mismatch('A policy takes no check: its gain is on held-out rows. Check an ate with the same clauses.', checks)]
      : []),
    ...(cost && !Number.isFinite(cost.value) ? [mismatch("A cost is a number, in the outcome's units.", cost)] : []),
  ];
}
