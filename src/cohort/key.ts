import type { Series } from '../data/series.js';
import type { Question } from '../model/analysis.js';
import { dataOptionsOf } from '../model/data-options.js';
import { possibleAuxiliaries } from './auxiliaries.js';
import { variablesOf } from './rows.js';
import type { Source } from './source.js';

/** Clauses that say what is done with a question's rows, and not which they are. */
const afterGathering = new Set([
  'name',
  'using',
  'checks',
  'accepted',
  'seed',
  'prefer',
  'cost',
  'adjust',
  'questionSpan',
  'span',
]);

/** All that a question's rows depend on, beside its kind. `others` are further columns that they may read. */
export function keyOfCohort(question: Question, source: Source, others: Series[]): unknown[] {
  const { estimate, terms, blueprint, identification } = question;
  const { model } = source;
  const variables = [...variablesOf(question), ...possibleAuxiliaries(question, model)].map((name) => [
    model.variables.get(name),
    source.seriesOf(name).map(({ column, na }) => [column, na]),
  ]);
  return [
    variables,
    terms,
    blueprint,
    identification,
    Object.entries(estimate).filter(([clause]) => !afterGathering.has(clause)),
    dataOptionsOf(model.data),
    others.map(({ label, column, na, levels }) => [label, column, na, levels?.length]),
  ];
}
