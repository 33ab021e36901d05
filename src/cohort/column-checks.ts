// Checks of one estimate's rows that are not about positivity.
import type { Table } from '../data/table.js';
import { Dag } from '../graph/dag.js';
import type { Question } from '../model/analysis.js';
import { findingAt, type Finding } from '../model/finding.js';
import { valuesOf, type DataSource, type Model } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import { insertAt, type Edit } from '../model/source.js';
import { counted, listNames, listOf, percent, whole } from '../wording/phrases.js';
import type { Observations } from './dataset.js';
import { fail } from './faults.js';
import { spanOfSet, type Account } from './measure.js';
import { describeGaps, isImputing, keepsMissingOutcomes, modelledBy } from './rows.js';
import type { Source } from './source.js';

/**
 * A run, a pattern or an expression can take in a column that the graph knows under another name, and forbids. An effect
 * that is computed from several columns, as a change is, counts only if all of them are taken in.
 */
export function columnsMustNotHoldEffects(
  model: Model,
  question: Question,
  { series }: Observations,
  table: Table,
): void {
  const { estimate, identification } = question;
  const dag = Dag.ofModel(model);
  const [treatments, outcome] = [valuesOf(estimate.treatments), estimate.outcome.value];
  const sourcesOf = (name: string): number[][] =>
    (series.get(name) ?? []).map(({ column, inputs }) => inputs ?? [column]);
  const effects = [...dag.namesOf(dag.descendants(dag.nodes(treatments))), outcome];
  const readers = [...identification.adjust, ...modelledBy(question)];
  const readersOf = new Map<number, string[]>();
  for (const name of readers)
    for (const column of sourcesOf(name).flat()) readersOf.set(column, [...(readersOf.get(column) ?? []), name]);
  for (const owner of effects.filter((name) => !identification.adjust.includes(name))) {
    for (const columns of sourcesOf(owner)) {
      const names = columns.flatMap((column) => readersOf.get(column)?.find((name) => name !== owner) ?? []);
      if (names.length < columns.length) continue;
      const role = treatments.includes(owner)
        ? 'the treatment'
        : owner === outcome
          ? 'the outcome'
          : 'an effect of the treatment';
      const [distinct, binding] = [[...new Set(names)], model.variables.get(names[0])?.binding];
      const isOwn = model.variables.get(owner)?.binding?.kind !== 'computed';
      const message = `${listNames(distinct)} ${distinct.length > 1 ? 'take' : 'takes'} in the ${columns.length > 1 ? 'columns' : 'column'} ${listOf(columns.map((column) => writeLiteral(table.header[column])))}, ${isOwn ? 'which is' : 'from which comes'} ${role}, ${writeName(owner)}. ${binding && binding.kind !== 'computed' && isOwn ? 'Narrow its from.' : 'Adjust only for what comes before the treatment.'}`;
      fail({ code: 'bad-control', message, span: binding?.span ?? spanOfSet(estimate) });
    }
  }
  const ofOutcome = sourcesOf(outcome).at(0) ?? [-1];
  if (treatments.some((name) => ofOutcome.every((column) => sourcesOf(name).at(0)?.includes(column)))) {
    fail({
      code: 'type-mismatch',
      message:
        'The treatment and the outcome are the same column, or one is computed from the other. Correct one from.',
      span: estimate.questionSpan,
    });
  }
}

export function droppingShouldBeStated(
  data: DataSource | undefined,
  { estimate }: Question,
  cohort: Account,
  canImpute: boolean,
): Finding[] {
  const { dropped, rows, absence } = cohort;
  if (dropped === 0 || data?.options.some(({ name }) => name.value === 'missing')) return [];
  const all = dropped + rows.length;
  const counts = `${writeName(estimate.name.value)} drops ${whole(dropped)} of ${counted(all, 'row')} (${percent(dropped / all)}) for missing values: ${describeGaps(cohort.missing)}.${absence ? ` ${absence}` : ''}`;
  const stating = (choice: string): Edit[] => {
    const last = data?.options.at(-1)?.value.span;
    if (!data || last) return last ? [insertAt(last.end, `, missing: ${choice}`)] : [];
    return [{ span: { start: data.path.span.end, end: data.span.end }, text: ` (missing: ${choice})` }];
  };
  const fixes = [
    { title: 'Drop rows with missing values', edits: stating('drop') },
    ...(canImpute ? [{ title: 'Impute missing values', edits: stating('impute') }] : []),
  ];
  const message = `${counts} That biases the effect if those rows differ from the rest. After the data's path, write (missing: drop) to accept it${canImpute ? ', or (missing: impute) to keep rows that lack only covariates or the outcome' : ''}.`;
  return [{ code: 'missing-values', message, span: data?.span ?? estimate.name.span, fixes: data ? fixes : [] }];
}

export function imputingShouldBePossible(
  question: Question,
  source: Source,
  cohort: Account,
  canImpute: boolean,
): Finding[] {
  const { data } = source.model;
  const outcomes = !canImpute || keepsMissingOutcomes(question, source) ? [] : [question.estimate.outcome.value];
  const [modelled, grouping] = [[...modelledBy(question), ...outcomes], valuesOf(question.estimate.by?.value)].map(
    (names) => {
      const labels = names.flatMap((name) => source.seriesOf(name).map(({ label }) => label));
      return cohort.missing.filter(({ label }) => labels.includes(label));
    },
  );
  if (!data || !isImputing(source.model) || modelled.length + grouping.length === 0) return [];
  const [gaps, which, remedy] =
    modelled.length > 0
      ? [
          modelled,
          'that one of its estimators models in its own right',
          'Estimators that only adjust keep the rows in an estimate of their own',
        ]
      : [grouping, 'of by', 'An estimate without by keeps the rows'];
  const message = `${writeName(question.estimate.name.value)} drops ${counted(cohort.dropped, 'row')} in spite of missing: impute (${describeGaps(gaps)}), because a variable ${which} is not imputed. That biases the effect if those rows differ from the rest. ${remedy}.`;
  return [findingAt('missing-values', message, data)];
}
