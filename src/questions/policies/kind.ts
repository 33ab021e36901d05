import { check } from '../arms/checks.js';
import { gather } from '../arms/gather.js';
import { mayBeCensoring } from '../common/censoring.js';
import type { QuestionKind } from '../kind-contract.js';
import { asPolicy, type PolicyCohort } from './cohort.js';
import type { PoliciesFields } from './result.js';
import type { PoliciesKept } from './stored.js';

export const policies: QuestionKind<PolicyCohort, PoliciesFields, PoliciesKept> = {
  name: 'policies',
  claims: ({ estimate }) => estimate.estimand.value === 'policy',
  wantsColumn: mayBeCensoring,
  imputes: true,
  adjustsForSet: true,
  hasTwoArms: true,
  withoutRehearsal:
    'each data set would give another rule. Its gain is on held-out rows already; rehearse an ate with the same clauses.',
  gather: (question, source) => asPolicy(gather(question, source)),
  check: (setting, { arms }) => check(setting, arms),
  stored: (fitted) => 'rule' in fitted,
  loadFit: () => import('./fit.js'),
  loadPredict: () => import('./predict.js'),
};
