import { mayBeCensoring } from '../common/censoring.js';
import type { QuestionKind } from '../kind-contract.js';
import { check } from './checks.js';
import type { ArmCohort } from './cohort.js';
import { gather } from './gather.js';
import type { ArmsFields } from './result.js';
import type { ArmsKept } from './stored.js';
import type { ArmsTruth } from './truth.js';

export const arms: QuestionKind<ArmCohort, ArmsFields, ArmsKept, ArmsTruth> = {
  name: 'arms',
  claims: () => true,
  wantsColumn: mayBeCensoring,
  imputes: true,
  adjustsForSet: true,
  hasTwoArms: true,
  gather,
  check,
  stored: () => true,
  loadFit: () => import('./fit.js'),
  loadPredict: () => import('./predict.js'),
  loadTruth: () => import('./truth.js'),
  loadRefutation: () => import('./refute.js'),
  loadRehearsal: () => import('./rehearse.js'),
};
