import { isContinuous } from '../../cohort/levels.js';
import { treatmentsOf } from '../../cohort/rows.js';
import type { Source } from '../../cohort/source.js';
import { fewValuesOf } from '../../data/system.js';
import type { Question } from '../../model/analysis.js';
import { doseOf } from '../../model/model.js';
import { withoutMissing } from '../../stats/vector.js';
import { mayBeCensoring } from '../common/censoring.js';
import type { QuestionKind } from '../kind-contract.js';
import { check } from './checks.js';
import type { DoseCohort } from './cohort.js';
import { gather } from './gather.js';
import type { DosesFields } from './result.js';
import type { DosesKept } from './stored.js';
import type { CurveTruth } from './truth.js';

/** Two of its values cannot be compared by an instrument, so for one any number that has more is a dose. */
function looksLikeDose({ estimate, identification }: Question, source: Source): boolean {
  if (estimate.estimand.value !== 'ate' || estimate.treatments.length > 1) return false;
  const [own] = treatmentsOf(estimate, source);
  if (identification.strategy !== 'instrument') return isContinuous(own);
  return !own.levels && !fewValuesOf({ values: withoutMissing(own.values) }, 2);
}

export const doses: QuestionKind<DoseCohort, DosesFields, DosesKept, CurveTruth> = {
  name: 'doses',
  claims: (question, source) =>
    doseOf(question.estimate, source.model) !== undefined || looksLikeDose(question, source),
  wantsColumn: mayBeCensoring,
  imputes: true,
  adjustsForSet: true,
  gather,
  check,
  stored: (fitted) => 'dosing' in fitted,
  loadFit: () => import('./fit.js'),
  loadPredict: () => import('./predict.js'),
  loadTruth: () => import('./truth.js'),
  loadRefutation: () => import('./refute.js'),
  loadRehearsal: () => import('./rehearse.js'),
};
