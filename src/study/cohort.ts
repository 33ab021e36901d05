import { buildDesign, type Monomial } from '../data/design.js';
import { rowsOfArm, type DoseSample, type Sample } from '../data/sample.js';
import { isTruthValued, listLevels, type Series } from '../data/series.js';
import type { Table } from '../data/table.js';
import type { Question } from '../model/analysis.js';
import { variablesIn } from '../model/expression.js';
import { doseOf, valuesOf, type Estimate, type Factor, type Literal, type Model } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import type { DoseSupport } from '../model/result.js';
import type { Span } from '../model/source.js';
import { counted, listNames, listOf, whole } from '../model/wording.js';
import { indicesWhere, isConstant, pick, sumOver, variance } from '../stats/vector.js';
import { armsOf, isContinuous } from './contrast.js';
import { dosesOf, levelsIn } from './doses.js';
import { blaming, fail } from './faults.js';
import { compileWhere } from './where.js';

/** The rows that answer one question, and an account of those that do not. */
interface Account {
  /** Where the sample's rows are in the table. */
  rows: Int32Array;
  /** The adjustment variables as they were read, on the sample's rows. */
  covariates: { variable: string; series: Series }[];
  /** Rows that belong to the question, or might, but lack a value. */
  dropped: number;
  /** How many of those each column lacks. */
  missing: { label: string; count: number }[];
  /** Rows that fail `where`. */
  unselected: number;
  /** Rows at a treatment level that is not compared. */
  otherLevels: number;
  notes: string[];
}

export interface ArmCohort extends Account {
  kind: 'binary';
  sample: Sample;
  contrast: { treated: Literal; control: Literal };
}

export interface DoseCohort extends Account {
  kind: 'dose' | 'doses';
  sample: DoseSample;
  support?: DoseSupport[];
}

export type Cohort = ArmCohort | DoseCohort;

export interface Source {
  model: Model;
  table: Table;
  seriesOf(variable: string): Series[];
}

export function variablesOf({ estimate, identification }: Question): string[] {
  const { treatments, outcome, where } = estimate;
  const { adjust, through, instruments } = identification;
  return [
    ...new Set([
      ...valuesOf(treatments),
      outcome.value,
      ...adjust,
      ...through,
      ...instruments,
      ...(where ? variablesIn(where.value) : []),
    ]),
  ];
}

/** Where a fault of the adjustment set is shown. */
export function spanOfSet({ adjust, questionSpan }: Estimate): Span {
  return adjust?.span ?? questionSpan;
}

export function describeMissing({ missing }: Pick<Cohort, 'missing'>): string {
  return listOf(missing.map(({ label, count }) => `${whole(count)} in ${writeName(label)}`));
}

export function gatherCohort(question: Question, source: Source): Cohort {
  const { estimate } = question;
  const treatments = estimate.treatments.map(({ value }) => source.seriesOf(value)[0]);
  const looksLikeDose = estimate.estimand.value === 'ate' && treatments.length === 1 && isContinuous(treatments[0]);
  if (doseOf(estimate, source.model) ?? looksLikeDose) {
    const doses = dosesOf(estimate, treatments);
    const chosen = chooseRows(question, source, doses.level);
    const exposure = levelsIn(estimate, doses, chosen.rows);
    const { sample, ...account } = measure(question, source, chosen);
    return { kind: treatments.length > 1 ? 'doses' : 'dose', ...account, sample: { ...sample, ...exposure } };
  }
  const { arm, contrast } = armsOf(source.model.text, estimate, treatments);
  const chosen = chooseRows(question, source, arm);
  const treated = pick(arm, chosen.rows);
  requireBothArms(estimate, { rows: treated.length, treated }, contrast, chosen.missing);
  const { sample, ...account } = measure(question, source, chosen);
  return { kind: 'binary', ...account, contrast, sample: { ...sample, treated } };
}

type Chosen = Omit<Account, 'covariates' | 'notes'>;

/** `exposure` is NaN where the treatment is missing, and −1 where it is at a level that is not compared. */
function chooseRows(question: Question, source: Source, exposure: Float64Array): Chosen {
  const {
    estimate,
    identification: { adjust, through, instruments },
  } = question;
  const total = source.table.rows;
  const selected = selectionOf(estimate, source);
  const isComplete = Uint8Array.from(selected, (holds, row) => Number(holds === 1 && !Number.isNaN(exposure[row])));
  for (const { values } of [estimate.outcome.value, ...adjust, ...through, ...instruments].flatMap((name) =>
    source.seriesOf(name),
  )) {
    for (let row = 0; row < total; row++) if (Number.isNaN(values[row])) isComplete[row] = 0;
  }
  const belongs = (row: number): boolean => selected[row] !== 0 && exposure[row] !== -1;
  const rows = indicesWhere(total, (row) => belongs(row) && isComplete[row] === 1);
  const dropped = indicesWhere(total, (row) => belongs(row) && isComplete[row] === 0);
  const missing = variablesOf(question)
    .flatMap((name) => source.seriesOf(name))
    .map(({ label, values }) => ({ label, count: dropped.filter((row) => Number.isNaN(values[row])).length }))
    .filter(({ count }) => count > 0);
  const unselected = sumOver(total, (row) => Number(selected[row] === 0));
  return {
    rows,
    dropped: dropped.length,
    missing,
    unselected,
    otherLevels: total - rows.length - dropped.length - unselected,
  };
}

/** The outcome and the covariates of the chosen rows. */
function measure(
  { estimate, identification, terms }: Question,
  source: Source,
  chosen: Chosen,
): Account & { sample: Omit<Sample, 'treated'> } {
  const { rows } = chosen;
  const { values, type, notes } = outcomeOf(estimate, source.seriesOf(estimate.outcome.value)[0]);
  const outcome = pick(values, rows);
  requireVaryingOutcome(estimate, outcome);
  const covariates = identification.adjust.flatMap((variable) =>
    source.seriesOf(variable).map((series) => ({ variable, series: { ...series, values: pick(series.values, rows) } })),
  );
  requireRepeatedLevels(estimate, covariates);
  const seriesOf = (name: string): Series[] =>
    covariates.filter(({ variable }) => variable === name).map(({ series }) => series);
  const design = blaming(spanOfSet(estimate), () => buildDesign(terms.map(monomialOf), seriesOf, rows.length));
  return {
    ...chosen,
    covariates,
    notes,
    sample: { rows: rows.length, covariates: design, outcome, outcomeType: type },
  };
}

function monomialOf(factors: Factor[]): Monomial {
  const powers = new Map<string, number>();
  for (const { variable, power } of factors) powers.set(variable.value, (powers.get(variable.value) ?? 0) + power);
  return powers;
}

function selectionOf({ where }: Estimate, source: Source): Float64Array {
  const selected = new Float64Array(source.table.rows).fill(1);
  if (!where) return selected;
  const single = (name: string): Series => source.seriesOf(name)[0];
  const holds = compileWhere(source.model.text, where.value, single);
  const inputs = variablesIn(where.value).map(single);
  return selected.map((_, row) => {
    const value = holds(row);
    if (!Number.isNaN(value) || inputs.some(({ values }) => Number.isNaN(values[row]))) return value;
    const message = `This condition has no value in ${source.table.place(row)}, as when it takes the log of a negative number. Rule such rows out first, with and.`;
    return fail({ code: 'bad-value', message, span: where.value.span });
  });
}

function outcomeOf(
  estimate: Estimate,
  series: Series,
): { values: Float64Array; type: Sample['outcomeType']; notes: string[] } {
  const { values, levels } = series;
  const name = writeName(series.label);
  if (!levels) return { values, type: 'continuous', notes: [] };
  if (levels.length > 2 || (!isTruthValued(series) && typeof levels[0] === 'string')) {
    const message = `${name} has the levels ${listLevels(levels)}, which cannot be averaged. An outcome is a number, true or false, or yes or no.`;
    fail({ code: 'type-mismatch', message, span: estimate.outcome.span });
  }
  const event = writeLiteral(levels[levels.length - 1]);
  return { values, type: 'binary', notes: [`The effect is a difference in the probability that ${name} is ${event}.`] };
}

function requireBothArms(
  estimate: Estimate,
  sample: Pick<Sample, 'rows' | 'treated'>,
  contrast: ArmCohort['contrast'],
  missing: Cohort['missing'],
): void {
  for (const arm of [0, 1] as const) {
    const count = rowsOfArm(sample, arm).length;
    if (count >= 2) continue;
    const level = `${listNames(valuesOf(estimate.treatments))} = ${writeLiteral(arm ? contrast.treated : contrast.control)}`;
    const causes = [
      ...(estimate.where ? ['where is applied'] : []),
      ...(missing.length > 0 ? [`rows with missing values are dropped (${describeMissing({ missing })})`] : []),
    ];
    const after = causes.length > 0 ? ` once ${listOf(causes)}` : '';
    const message = `There ${count === 1 ? 'is' : 'are'} ${counted(count, 'row')} with ${level}${after}. Each arm needs at least 2.`;
    fail({ code: 'positivity-separation', message, span: estimate.where?.span ?? estimate.treatments[0].span });
  }
}

function requireVaryingOutcome({ outcome }: Estimate, values: Float64Array): void {
  const name = writeName(outcome.value);
  const spread = variance(values);
  if (isConstant(values)) {
    fail({
      code: 'bad-value',
      message: `${name} has one value in all ${whole(values.length)} rows, so no effect on it can be estimated.`,
      span: outcome.span,
    });
  } else if (!(spread > 1e-280 && spread < 1e280)) {
    fail({
      code: 'bad-value',
      message: `The values of ${name} are too large or too small to compute with. Change its units.`,
      span: outcome.span,
    });
  }
}

/** An identifier, or numbers that were read as text, would otherwise be taken for a category that separates the arms. */
function requireRepeatedLevels(estimate: Estimate, covariates: Cohort['covariates']): void {
  for (const { series } of covariates) {
    const { label, levels, values } = series;
    const present = levels ? new Set(values).size : 0;
    if (!levels || present <= Math.max(10, values.length / 2)) continue;
    const message = `${writeName(label)} is read as a category, and has ${whole(present)} levels in ${whole(values.length)} rows, such as ${listLevels(levels.slice(0, 2))}. An identifier cannot be adjusted for; numbers need a decimal point and no other marks.`;
    fail({ code: 'bad-value', message, span: spanOfSet(estimate) });
  }
}
