// Which rows answer a question, and an account of those that do not.
import type { Series } from '../data/series.js';
import type { Question } from '../model/analysis.js';
import { variablesInBlueprint } from '../model/blueprint.js';
import { dataOptionsOf } from '../model/data-options.js';
import { variablesIn } from '../model/expression.js';
import { setsValues, valuesOf, type Estimate, type Model } from '../model/model.js';
import { writeName } from '../model/names.js';
import { indicesWhere, sumOver } from '../stats/vector.js';
import { listOf, whole } from '../wording/phrases.js';
import { clusterName, strataName, timeName, unitName, weightsName } from './design-names.js';
import { fail } from './faults.js';
import type { Source } from './source.js';
import { samplingWeightsOf } from './survey.js';
import { compileWhere } from './where.js';

export type Gaps = { label: string; count: number }[];

export interface ChosenRows {
  /** Where they are in the table. */
  rows: Int32Array;
  /** Rows that belong to the question, or might, but lack a value. */
  dropped: number;
  /** How many of those each column lacks. */
  missing: Gaps;
  /** Rows that fail `where`. */
  unselected: number;
  /** Rows at a treatment level that is not compared. */
  otherLevels: number;
  /** Rows whose sampling weight is 0, and which so stand for no one. */
  weightless?: number;
}

/** The variables besides the two ends that an estimator models in their own right. They are never imputed. */
export function modelledBy({ estimate, identification, blueprint }: Question): string[] {
  const ends = valuesOf([...estimate.treatments, estimate.outcome]);
  const { through, instruments } = identification;
  return [...new Set([...through, ...instruments, ...variablesInBlueprint(blueprint)])].filter(
    (name) => !ends.includes(name),
  );
}

export function variablesOf(question: Question): string[] {
  const { treatments, outcome, where } = question.estimate;
  return [
    ...new Set([
      ...valuesOf(treatments),
      outcome.value,
      ...question.identification.adjust,
      ...modelledBy(question),
      ...(where ? variablesIn(where.value) : []),
      clusterName,
      unitName,
      timeName,
      weightsName,
      strataName,
    ]),
  ];
}

export function gapsIn(series: Series[], rows: Int32Array): Gaps {
  return series
    .map(({ label, values }) => ({ label, count: sumOver(rows.length, (i) => Number(Number.isNaN(values[rows[i]]))) }))
    .filter(({ count }) => count > 0);
}

export function describeGaps(gaps: Gaps): string {
  return listOf(gaps.map(({ label, count }) => `${whole(count)} in ${writeName(label)}`));
}

export function isImputing({ data }: Model): boolean {
  return dataOptionsOf(data).missing === 'impute';
}

/** Whether a row that lacks its outcome stays in the population. An estimator that models the whole graph needs whole rows. */
export function keepsMissingOutcomes({ estimate, blueprint }: Question, { model, pictures }: Source): boolean {
  const isOneEffect = !setsValues(estimate.estimand.value) && Object.keys(blueprint).length === 0;
  return isImputing(model) && isOneEffect && !pictures;
}

/** `exposure` is NaN where the treatment is missing, and −1 where it is at a level that is not compared. */
export function chooseRows(question: Question, source: Source, exposure: Float64Array): ChosenRows {
  const { estimate } = question;
  const { adjust } = question.identification;
  const total = source.table.rows;
  const selected = selectionOf(estimate, source);
  const isComplete = selected.map((holds, row) => Number(holds === 1 && !Number.isNaN(exposure[row])));
  const grouping = valuesOf(estimate.by?.value);
  const exact = [...grouping, ...modelledBy(question), ...(estimate.where ? variablesIn(estimate.where.value) : [])];
  const optional = keepsMissingOutcomes(question, source) ? [estimate.outcome.value] : [];
  const imputed = isImputing(source.model) ? [...adjust, ...optional].filter((name) => !exact.includes(name)) : [];
  const required = [
    ...(optional.length > 0 ? [] : [estimate.outcome.value]),
    ...(isImputing(source.model) ? grouping : adjust),
    ...modelledBy(question),
    clusterName,
    weightsName,
    strataName,
  ];
  for (const { values } of required.flatMap((name) => source.seriesOf(name))) {
    for (let row = 0; row < total; row++) if (Number.isNaN(values[row])) isComplete[row] = 0;
  }
  const weights = samplingWeightsOf(source);
  const isAsked = (row: number): boolean => selected[row] !== 0 && exposure[row] !== -1;
  const belongs = (row: number): boolean => isAsked(row) && weights?.[row] !== 0;
  const weightless = weights ? sumOver(total, (row) => Number(isAsked(row) && !belongs(row))) : 0;
  const rows = indicesWhere(total, (row) => belongs(row) && isComplete[row] === 1);
  const dropped = indicesWhere(total, (row) => belongs(row) && isComplete[row] === 0);
  // A treatment without doses leaves its dose empty, which is no gap.
  const unexposed = dropped.filter((row) => Number.isNaN(exposure[row]));
  const missing = variablesOf(question)
    .filter((name) => ![...imputed, unitName, timeName].includes(name))
    .flatMap((name) =>
      gapsIn(source.seriesOf(name), valuesOf(estimate.treatments).includes(name) ? unexposed : dropped),
    );
  const unselected = sumOver(total, (row) => Number(selected[row] === 0));
  return {
    rows,
    dropped: dropped.length,
    missing,
    unselected,
    otherLevels: total - rows.length - dropped.length - unselected - weightless,
    weightless,
  };
}

/** For each row: 1 if it meets `where`, 0 if not, and −1 if a missing value leaves that open. */
export function selectionOf({ where }: Estimate, source: Source): Int8Array {
  const selected = new Int8Array(source.table.rows).fill(1);
  if (!where) return selected;
  const single = (name: string): Series => source.seriesOf(name)[0];
  const holds = compileWhere(source.model.text, where.value, single);
  const inputs = variablesIn(where.value).map(single);
  return selected.map((_, row) => {
    const value = holds(row);
    if (!Number.isNaN(value)) return value;
    if (inputs.some(({ values }) => Number.isNaN(values[row]))) return -1;
    const message = `This condition has no value in ${source.table.place(row)}, as when it takes the log of a negative number. Rule such rows out first, with and.`;
    return fail({ code: 'bad-value', message, span: where.value.span });
  });
}

export function treatmentsOf({ treatments }: Estimate, source: Source): Series[] {
  return treatments.map(({ value }) => source.seriesOf(value)[0]);
}
