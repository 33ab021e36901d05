import type { Source } from '../../cohort/source.js';
import { codingOf } from '../../data/encoder.js';
import { columnsIn } from '../../data/system.js';
import type { Question } from '../../model/analysis.js';
import { gather as gatherSystem } from '../interventions/gather.js';
import type { ImageCohort } from './cohort.js';

export function gather(question: Question, source: Source): ImageCohort {
  const { pictures } = source;
  if (!pictures) throw new Error('The images of a question were not read.');
  const rows = gatherSystem(question, source);
  const { system } = rows.sample;
  return {
    ...rows,
    kind: 'images',
    wider: undefined,
    // An answer without a standard error has nothing to pool, so one completion serves.
    imputation: undefined,
    pictures,
    absence: pictures.absence,
    exposure: columnsIn(system, system.treatments).map((series) => codingOf(series.label, series, source.table)),
  };
}
