import { dirname, resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { Dag } from '../graph/dag.js';
import type { Analysis, Question } from '../model/analysis.js';
import { InputError, isError, type Code, type Finding } from '../model/finding.js';
import type { DataSource, Model } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import { counted, percent, whole } from '../model/wording.js';
import { describeMissing, gatherCohort, spanOfSet, variablesOf, type Cohort } from './cohort.js';
import { DatasetCache, observe, type Dataset, type Observations } from './dataset.js';
import { fail, Faults } from './faults.js';
import { assessPositivity } from './positivity/assess.js';
import { positivityFindings } from './positivity/findings.js';

export interface DataLocation {
  /** The model file, against which its `data` path is resolved. */
  modelPath: string;
  /** A file to read in place of the model's own, resolved against the working directory. */
  dataPath?: string;
}

/** Faults of an estimate that leave its rows and covariates well defined, so that the data can still be checked. */
const checkableDespite: ReadonlySet<Code> = new Set([
  'open-backdoor',
  'collider-opened',
  'unknown-estimator',
  'unknown-option',
  'estimator-mismatch',
]);

/** A model joined to its data. */
export class Inspection {
  private readonly observations: Observations;

  private constructor(
    private readonly analysis: Analysis,
    readonly dataset: Dataset,
  ) {
    this.observations = observe(analysis.model, dataset);
  }

  /** Gives a finding when the data cannot be read, and undefined when none are named. */
  static async open(
    analysis: Analysis,
    location: DataLocation,
    cache = new DatasetCache(),
  ): Promise<Inspection | Finding | undefined> {
    const own = analysis.model.data?.path;
    const shown = location.dataPath ?? own?.value;
    if (shown === undefined) return undefined;
    try {
      const path =
        location.dataPath === undefined
          ? resolve(dirname(location.modelPath), shown.replaceAll('\\', '/'))
          : resolve(shown);
      return new Inspection(analysis, await cache.open(path, shown));
    } catch (error) {
      if (error instanceof InputError) return error.at(own?.span ?? { start: 0, end: 0 });
      throw error;
    }
  }

  /** The variables that cannot be read: all of them, or those that one question uses. */
  variableFaults(question?: Question): Finding[] {
    const { faults } = this.observations;
    return question ? variablesOf(question).flatMap((name) => faults.get(name) ?? []) : [...faults.values()];
  }

  /** One question's rows, if they can be gathered, and what the data say against it. */
  examine(question: Question): { cohort?: Cohort; findings: Finding[] } {
    const { model, findings: known } = this.analysis;
    const { estimate } = question;
    const name = estimate.name.value;
    const isTooBroken = known.some(
      (finding) => finding.estimate === name && isError(finding) && !checkableDespite.has(finding.code),
    );
    if (isTooBroken || this.variableFaults(question).length > 0) return { findings: [] };

    const own = (findings: Finding[]): Finding[] => findings.map((finding) => ({ ...finding, estimate: name }));
    try {
      columnsMustNotHoldEffects(model, question, this.observations, this.dataset);
      const { table, memo } = this.dataset;
      const cohort = gatherCohort(question, {
        text: model.text,
        table,
        seriesOf: (variable) => this.observations.series.get(variable) ?? [],
      });
      const declarations = variablesOf(question).map((variable) => model.variables.get(variable));
      const assessment = memo.get(['positivity', declarations, question.terms, estimate.where, estimate.compare], () =>
        assessPositivity(cohort),
      );
      const findings = [
        ...droppingShouldBeStated(model.data, question, cohort),
        ...populationShouldBeWhole(question, cohort),
        ...positivityFindings(model.text, question, assessment),
      ];
      return { cohort, findings: own(findings) };
    } catch (error) {
      if (error instanceof Faults) return { findings: own(error.findings) };
      throw error;
    }
  }
}

/** Every diagnostic that needs the data. */
export async function checkData(
  analysis: Analysis,
  location: DataLocation,
  options: { cache?: DatasetCache; signal?: AbortSignal } = {},
): Promise<Finding[]> {
  const inspection = await Inspection.open(analysis, location, options.cache);
  if (!(inspection instanceof Inspection)) return inspection ? [inspection] : [];
  const findings = inspection.variableFaults();
  for (const question of analysis.questions) {
    await setImmediate();
    options.signal?.throwIfAborted();
    findings.push(...inspection.examine(question).findings);
  }
  return findings;
}

/** A run or a pattern can sweep up a column that the graph knows under another name, and forbids. */
function columnsMustNotHoldEffects(
  model: Model,
  { estimate, identification }: Question,
  { series }: Observations,
  { table }: Dataset,
): void {
  const dag = Dag.of(
    Array.from(model.variables.keys(), (name) => ({ name, latent: false })),
    model.edges,
  );
  const effects = [...dag.namesOf(dag.descendants([dag.node(estimate.treatment.value)])), estimate.outcome.value];
  const owners = new Map(effects.flatMap((name) => (series.get(name) ?? []).map(({ column }) => [column, name])));
  for (const name of identification.adjust) {
    for (const { column } of series.get(name) ?? []) {
      const owner = owners.get(column);
      if (owner === undefined || identification.adjust.includes(owner)) continue;
      const role =
        owner === estimate.treatment.value
          ? 'the treatment'
          : owner === estimate.outcome.value
            ? 'the outcome'
            : 'an effect of the treatment';
      const message = `${writeName(name)} takes in the column ${writeLiteral(table.header[column])}, which is ${role}, ${writeName(owner)}. Narrow its from.`;
      fail({ code: 'bad-control', message, span: model.variables.get(name)?.binding?.span ?? spanOfSet(estimate) });
    }
  }
  if (series.get(estimate.treatment.value)?.[0].column === series.get(estimate.outcome.value)?.[0].column) {
    fail({
      code: 'type-mismatch',
      message: 'The treatment and the outcome are the same column. Correct one from.',
      span: estimate.questionSpan,
    });
  }
}

function droppingShouldBeStated(data: DataSource | undefined, { estimate }: Question, cohort: Cohort): Finding[] {
  const { dropped, sample } = cohort;
  if (dropped === 0 || data?.options.some(({ name }) => name.value === 'missing')) return [];
  const all = dropped + sample.rows;
  const counts = `${writeName(estimate.name.value)} drops ${whole(dropped)} of ${counted(all, 'row')} (${percent(dropped / all)}) for missing values: ${describeMissing(cohort)}.`;
  const edits = data ? [{ span: { start: data.path.span.end, end: data.span.end }, text: ' (missing: drop)' }] : [];
  return [
    {
      code: 'missing-values',
      message: `${counts} That biases the effect if those rows differ from the rest. To accept it, write (missing: drop) after the data's path.`,
      span: data?.span ?? estimate.name.span,
      fixes: data ? [{ title: 'Drop rows with missing values', edits }] : [],
    },
  ];
}

function populationShouldBeWhole({ estimate }: Question, { otherLevels, sample, contrast }: Cohort): Finding[] {
  if (otherLevels === 0 || estimate.estimand.value !== 'ate') return [];
  const levels = `${writeName(estimate.treatment.value)} is ${writeLiteral(contrast.treated)} or ${writeLiteral(contrast.control)}`;
  const message = `This ate is averaged over the ${counted(sample.rows, 'row')} where ${levels}. It holds for the other ${counted(otherLevels, 'row')} only if they would respond alike. To say that you mean these rows, select them with where.`;
  return [{ code: 'model-assumption', message, span: estimate.compare?.span ?? estimate.questionSpan }];
}
