import { timeName, unitName } from '../../cohort/design-names.js';
import { asEventName } from '../../data/survival-names.js';
import type { QuestionKind } from '../kind-contract.js';
import { check } from './checks.js';
import type { TimeCohort } from './cohort.js';
import { gather } from './gather.js';
import type { TimeFields } from './result.js';
import type { TimeKept } from './stored.js';
import type { PlanTruth } from './truth.js';

export const time: QuestionKind<TimeCohort, TimeFields, TimeKept, PlanTruth> = {
  name: 'time',
  claims: ({ estimate }) => estimate.estimand.value === 'trajectory',
  canGather: ({ valid, blueprint }, source) =>
    !blueprint.steps || (valid && [unitName, timeName].every((name) => source.seriesOf(name).length > 0)),
  // Any column may turn out to end the rows of units.
  wantsColumn: (column) => asEventName(column) !== undefined,
  readsAllVariables: true,
  imputes: false,
  adjustsForSet: false,
  gather,
  check,
  stored: (fitted) => 'following' in fitted,
  loadFit: () => import('./fit.js'),
  loadPredict: () => import('./predict.js'),
  loadTruth: () => import('./truth.js'),
  loadRehearsal: () => import('./rehearse.js'),
};
