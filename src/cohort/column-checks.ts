// Checks of one estimate's rows that are not about positivity.
import type { Table } from '../data/table.js';
import { Dag } from '../graph/dag.js';
import type { Question } from '../model/analysis.js';
import { findingAt, type Finding } from '../model/finding.js';
import { valuesOf, type DataSource, type Model } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import { insertAt, type Edit } from '../model/source.js';
import { counted, percent, whole } from '../wording/phrases.js';
import type { Observations } from './dataset.js';
import { fail } from './faults.js';
import { spanOfSet, type Account } from './measure.js';
import { describeGaps, isImputing, keepsMissingOutcomes, modelledBy, type Source } from './rows.js';

/** A run or a pattern can sweep up a column that the graph knows under another name, and forbids. */
export function columnsMustNotHoldEffects(
  model: Model,
  question: Question,
  { series }: Observations,
  table: Table,
): void {
  const { estimate, identification } = question;
  const dag = Dag.ofModel(model);
  const [treatments, outcome] = [valuesOf(estimate.treatments), estimate.outcome.value];
  const effects = [...dag.namesOf(dag.descendants(dag.nodes(treatments))), outcome];
  const owners = new Map(effects.flatMap((name) => (series.get(name) ?? []).map(({ column }) => [column, name])));
  for (const name of [...identification.adjust, ...modelledBy(question)]) {
    for (const { column } of series.get(name) ?? []) {
      const owner = owners.get(column);
      if (owner === undefined || owner === name || identification.adjust.includes(owner)) continue;
      const role = treatments.includes(owner)
        ? 'the treatment'
        : owner === outcome
          ? 'the outcome'
          : 'an effect of the treatment';
      const message = `${writeName(name)} takes in the column ${writeLiteral(table.header[column])}, which is ${role}, ${writeName(owner)}. Narrow its from.`;
      fail({ code: 'bad-control', message, span: model.variables.get(name)?.binding?.span ?? spanOfSet(estimate) });
    }
  }
  if (treatments.some((name) => series.get(name)?.[0].column === series.get(outcome)?.[0].column)) {
    fail({
      code: 'type-mismatch',
      message: 'The treatment and the outcome are the same column. Correct one from.',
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
