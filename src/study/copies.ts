// A question's own columns as plain data, which can be altered, sent to another process and answered again.
import type { Series } from '../data/series.js';
import type { Question } from '../model/analysis.js';
import { dataOptionsOf } from '../model/data-options.js';
import { InputError } from '../model/finding.js';
import { valuesOf, type EstimatorChoice, type Model } from '../model/model.js';
import type { Result } from '../questions/common/result.js';
import { clustersOf, type Clusters } from '../stats/errors.js';
import type { Random } from '../stats/random.js';
import { indicesWhere, pick } from '../stats/vector.js';
import type { RunContext } from '../tasks/context.js';
import { answer } from './answer.js';
import { possibleAuxiliaries } from './auxiliaries.js';
import { gatherCohort, needIn, type ArmCohort, type Cohort } from './cohort.js';
import { clusterName, unitName } from './dataset.js';
import { Faults } from './faults.js';
import { variablesOf, type Source } from './rows.js';
import type { Truths } from './truth.js';

export interface Copy {
  model: Model;
  question: Question;
  header: string[];
  rows: number;
  series: Map<string, Series[]>;
}

/** A chosen unit is left out, as only the estimate's value is wanted again. Subgroups stay, since they can change its models. */
export function briefQuestion(question: Question): Question {
  return { ...question, estimate: { ...question.estimate, unit: undefined } };
}

export function copyOf(question: Question, source: Source): Copy {
  const { header, rows } = source.table;
  const names = [
    ...variablesOf(question),
    ...possibleAuxiliaries(question, source.model),
    ...valuesOf(question.estimate.otherOutcomes),
  ];
  return {
    model: source.model,
    question: briefQuestion(question),
    header,
    rows,
    series: new Map(names.map((name) => [name, source.seriesOf(name)])),
  };
}

export function cohortOf({ model, question, header, rows, series }: Copy): Cohort {
  const table = {
    header,
    rows,
    shown: 'the altered data',
    sha256: '',
    place: (row: number) => `row ${row + 1} of the altered data`,
  };
  return gatherCohort(question, { model, table, seriesOf: (name) => series.get(name) ?? [] });
}

export function onRowsOf(copy: Copy, rows: Int32Array): Copy {
  const own = (all: Series[]): Series[] => all.map((series) => ({ ...series, values: pick(series.values, rows) }));
  return { ...copy, rows: rows.length, series: new Map(Array.from(copy.series, ([name, all]) => [name, own(all)])) };
}

/** With new values of some variables in some rows. */
export function rewritten(
  copy: Copy,
  names: string[],
  rows: Int32Array,
  valueAt: (old: Float64Array, i: number) => number,
): Copy {
  const own = (series: Series): Series => {
    const values = series.values.slice();
    rows.forEach((row, i) => (values[row] = valueAt(series.values, i)));
    return { ...series, values };
  };
  return {
    ...copy,
    series: new Map([...copy.series, ...names.map((name) => [name, (copy.series.get(name) ?? []).map(own)] as const)]),
  };
}

/** Each row is its own, when the model names none. */
export function clustersIn({ series, rows }: Copy): Clusters {
  return clustersOf(series.get(clusterName)?.at(0)?.values ?? indicesWhere(rows));
}

/** Draws whole clusters with replacement. One that is drawn twice becomes two, as do its units. */
export function resampled(copy: Copy, random: Random): Copy {
  const { of, count } = clustersIn(copy);
  const members = Array.from({ length: count }, (): number[] => []);
  of.forEach((cluster, row) => members[cluster].push(row));
  const drawn = members.map(() => members[random.integer(count)]);
  const draws = drawn.flatMap((rows, draw) => rows.map(() => draw));
  const picked = onRowsOf(copy, Int32Array.from(drawn.flat()));
  for (const name of [clusterName, unitName]) {
    const renamed = (series: Series): Series => ({
      ...series,
      levels: undefined,
      values: series.values.map((code, row) => code * count + draws[row]),
    });
    picked.series.set(name, (picked.series.get(name) ?? []).map(renamed));
  }
  return picked;
}

/** How two arms were given out: each row's chance, a row of the table in each arm, and the clusters if they were treated whole. */
export interface Assignment {
  rows: Int32Array;
  chances: Float64Array;
  examples: number[];
  clusters?: Clusters;
}

export function assignmentOf({ rows, sample: { treated, clusters } }: ArmCohort, chances: Float64Array): Assignment {
  const examples = [0, 1].map((arm) => rows[treated.indexOf(arm)]);
  const [sizes, arms, totals] = [0, 1, 2].map(() => new Float64Array(clusters?.count ?? 0));
  clusters?.of.forEach((cluster, row) => {
    sizes[cluster]++;
    arms[cluster] += treated[row];
    totals[cluster] += chances[row];
  });
  if (!clusters || arms.some((count, cluster) => count > 0 && count < sizes[cluster]))
    return { rows, chances, examples };
  return {
    rows,
    examples,
    clusters,
    chances: Float64Array.from(clusters.of, (cluster) => totals[cluster] / sizes[cluster]),
  };
}

export function reassigned(
  copy: Copy,
  { rows, chances, examples, clusters }: Assignment,
  random: Random,
): { copy: Copy; arms: Float64Array } {
  const lots = new Float64Array(clusters?.count ?? rows.length).map(() => random.uniform());
  const arms = chances.map((chance, i) => Number(lots[clusters?.of[i] ?? i] < chance));
  return {
    arms,
    copy: rewritten(copy, valuesOf(copy.question.estimate.treatments), rows, (old, i) => old[examples[arms[i]]]),
  };
}

export type Refit = Pick<Result, 'value' | 'se' | 'interval' | 'seconds' | 'truth' | 'trimmed'>;

/** The message of a fault of these data, in place of the work's outcome. */
export async function unlessRefused<Outcome>(work: () => Outcome | Promise<Outcome>): Promise<Outcome | string> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof InputError || error instanceof Faults) return error.message;
    throw error;
  }
}

export async function refit(
  { model, question }: Pick<Copy, 'model' | 'question'>,
  cohort: Cohort,
  choice: EstimatorChoice,
  context: RunContext,
  truths?: Truths,
): Promise<Refit> {
  const setting = {
    ...context,
    show: undefined,
    isBrief: true,
    imputations: dataOptionsOf(model.data).imputations ?? 1,
  };
  const { value, se, interval, seconds, truth, trimmed } = (
    await answer(question, needIn(question, model, cohort), cohort, choice, setting, truths)
  ).result;
  return { value, se, interval, seconds, truth, trimmed };
}
