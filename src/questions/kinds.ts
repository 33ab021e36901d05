// The one list of the kinds of question.
import type { Source } from '../cohort/source.js';
import type { KindName } from '../estimators/descriptor.js';
import type { Question } from '../model/analysis.js';
import { arms } from './arms/kind.js';
import type { ArmsKept } from './arms/stored.js';
import { doses } from './doses/kind.js';
import type { DosesKept } from './doses/stored.js';
import { images } from './images/kind.js';
import type { ImagesKept } from './images/stored.js';
import { interventions } from './interventions/kind.js';
import type { InterventionsKept } from './interventions/stored.js';
import type { Cohort, QuestionKind, StoredModels } from './kind-contract.js';
import { policies } from './policies/kind.js';
import type { PoliciesKept } from './policies/stored.js';
import type { Fields } from './results.js';
import { time } from './time/kind.js';
import type { TimeKept } from './time/stored.js';

/** The kind's own fields of a `fitted.json`. */
export type Kept = ArmsKept | PoliciesKept | DosesKept | InterventionsKept | ImagesKept | TimeKept;
export type StoredFit = StoredModels & Kept;

type AnyKind = QuestionKind<Cohort, Fields, Kept>;

/** In the order in which they are asked. Two arms take whatever is left. */
const kinds: AnyKind[] = [policies, time, images, interventions, doses, arms];

export function kindOfQuestion(question: Question, source: Source): AnyKind {
  return kinds.find((kind) => kind.claims(question, source)) ?? arms;
}

export function kindOfStored(fitted: StoredModels): AnyKind {
  return kinds.find((kind) => kind.stored(fitted)) ?? arms;
}

export function kindNamed(name: KindName): AnyKind {
  return kinds.find((kind) => kind.name === name) ?? arms;
}
