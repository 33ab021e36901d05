import { isContinuous } from '../../cohort/levels.js';
import { treatmentsOf } from '../../cohort/rows.js';
import { mayHaveSeveralCauses } from '../../estimators/registry.js';
import { setsValues } from '../../model/model.js';
import { mayBeCensoring } from '../common/censoring.js';
import type { QuestionKind } from '../kind-contract.js';
import { check } from './checks.js';
import type { SystemCohort } from './cohort.js';
import { gather } from './gather.js';
import type { InterventionsFields } from './result.js';
import type { InterventionsKept } from './stored.js';
import type { InterventionTruth } from './truth.js';

export const interventions: QuestionKind<SystemCohort, InterventionsFields, InterventionsKept, InterventionTruth> = {
  name: 'interventions',
  claims: ({ estimate }, source) =>
    setsValues(estimate.estimand.value) ||
    (mayHaveSeveralCauses(estimate) && treatmentsOf(estimate, source).every(isContinuous)),
  wantsColumn: mayBeCensoring,
  imputes: true,
  adjustsForSet: true,
  gather,
  check,
  stored: (fitted) => 'intervening' in fitted,
  loadFit: () => import('./fit.js'),
  loadPredict: () => import('./predict.js'),
  loadTruth: () => import('./truth.js'),
  loadRehearsal: () => import('./rehearse.js'),
};
