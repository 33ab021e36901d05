import { check } from '../interventions/checks.js';
import { interventions } from '../interventions/kind.js';
import type { QuestionKind } from '../kind-contract.js';
import type { ImageCohort } from './cohort.js';
import { gather } from './gather.js';
import type { ImagesFields } from './result.js';
import type { ImagesKept } from './stored.js';

export const images: QuestionKind<ImageCohort, ImagesFields, ImagesKept> = {
  name: 'images',
  claims: (question, source) => source.pictures !== undefined && interventions.claims(question, source),
  wantsColumn: () => false,
  imputes: true,
  adjustsForSet: true,
  withoutRehearsal: 'no truth is known for images. Run it, and read the metrics of its held-out images.',
  gather,
  check,
  stored: (fitted) => 'picturing' in fitted,
  loadFit: () => import('./fit.js'),
  loadPredict: () => import('./predict.js'),
};
