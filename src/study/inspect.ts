import { setImmediate } from 'node:timers/promises';
import {
  columnsMustNotHoldEffects,
  droppingShouldBeStated,
  imputingShouldBePossible,
} from '../cohort/column-checks.js';
import { companionsOf } from '../cohort/companions.js';
import { DatasetCache, observe, variablesToRead, type Dataset, type Observations } from '../cohort/dataset.js';
import { companionName } from '../cohort/design-names.js';
import { Faults } from '../cohort/faults.js';
import { keyOfCohort } from '../cohort/key.js';
import { dataFileOf, type DataLocation } from '../cohort/location.js';
import { codesShouldBeMissing } from '../cohort/missing-codes.js';
import { variablesOf } from '../cohort/rows.js';
import type { Source } from '../cohort/source.js';
import { estimatorsMustFit } from '../estimators/fitting.js';
import { mayHaveSeveralCauses } from '../estimators/registry.js';
import type { ImplicationReport } from '../graph/implications.js';
import { withAcceptances } from '../model/acceptance.js';
import type { Analysis, Question } from '../model/analysis.js';
import { dataOptionsOf } from '../model/data-options.js';
import type { DataFacts } from '../model/facts.js';
import { findingAt, InputError, isError, stopsEverything, type Code, type Finding } from '../model/finding.js';
import { writeName } from '../model/names.js';
import type { Cohort } from '../questions/kind-contract.js';
import { kindOfQuestion } from '../questions/kinds.js';
import { SimulationError } from '../simulation/simulate.js';
import { defaultSeed } from '../stats/seeds.js';
import { factsOf } from './facts.js';
import { implicationsShouldHold, testImplications } from './implications.js';
import { clausesOfTwoArms, needIn } from './need.js';

/** Faults of an estimate that leave its rows and covariates well defined, so that the data can still be checked. */
const checkableDespite: ReadonlySet<Code> = new Set([
  'open-backdoor',
  'collider-opened',
  'unknown-estimator',
  'unknown-option',
  'estimator-mismatch',
]);

export interface InspectOptions {
  cache?: DatasetCache;
  signal?: AbortSignal;
  /** Overrides the model's seeds, from which simulated data are drawn. */
  seed?: number;
}

export interface Gathered {
  cohort: Cohort;
  dataset: Dataset;
  source: Source;
}

export interface Examination {
  /** Absent when the rows cannot be gathered. */
  rows?: Gathered;
  findings: Finding[];
}

/** A model joined to its data. */
export class Inspection {
  /** Once the implications have been asked for. */
  tested?: Promise<ImplicationReport[]>;
  private readonly observations: Observations;

  private constructor(
    private readonly analysis: Analysis,
    private readonly dataset: Dataset,
    private readonly options: InspectOptions & { cache: DatasetCache },
  ) {
    this.observations = observe(analysis.model, dataset);
  }

  /** Gives findings when there are no data: why they cannot be read, or none if they are not named or cannot be drawn. */
  static async open(
    analysis: Analysis,
    location: DataLocation,
    options: InspectOptions = {},
  ): Promise<Inspection | Finding[]> {
    const { model } = analysis;
    const { cache = new DatasetCache(), seed = model.estimates.at(0)?.seed?.value ?? defaultSeed } = options;
    const file = dataFileOf(model, location);
    if (!file && (!model.data || analysis.findings.some(stopsEverything))) return [];
    try {
      return new Inspection(
        analysis,
        file
          ? await cache.open(file.path, file.shown, dataOptionsOf(model.data), variablesToRead(model))
          : cache.simulate(model, seed),
        {
          ...options,
          cache,
        },
      );
    } catch (error) {
      if (error instanceof InputError)
        return [
          error.at(error instanceof SimulationError ? error.span : (model.data?.path.span ?? { start: 0, end: 0 })),
        ];
      throw error;
    }
  }

  get facts(): DataFacts {
    return factsOf(this.dataset, this.observations);
  }

  /** The variables that cannot be read: all of them, or those that one question uses. */
  variableFaults(question?: Question): Finding[] {
    const { faults } = this.observations;
    return question ? variablesOf(question).flatMap((name) => faults.get(name) ?? []) : [...faults.values()];
  }

  implications(): Promise<ImplicationReport[]> {
    return (this.tested ??= testImplications(this.analysis.model, this.dataset, this.observations, () => this.pause()));
  }

  /** Warnings on the model as a whole. Simulated data follow their graph, and one in doubt or not yet drawn implies nothing. */
  async modelWarnings(): Promise<Finding[]> {
    const { model, findings } = this.analysis;
    const cautions = [...this.observations.series].flatMap(([name, series]) =>
      series.flatMap(({ label, caution }) =>
        caution
          ? [
              findingAt(
                'suspect-column',
                `${writeName(label)}: ${caution}`,
                model.variables.get(name) ?? { span: { start: 0, end: 0 } },
              ),
            ]
          : [],
      ),
    );
    const isUndrawn = model.edges.length === 0 && model.estimates.length === 0;
    if (this.dataset.simulated ?? (isUndrawn || findings.some(stopsEverything))) return cautions;
    return [...cautions, ...implicationsShouldHold(this.analysis, await this.implications())];
  }

  /** One question's rows, if they can be gathered, and what the data say against it. */
  async examine(question: Question): Promise<Examination> {
    await this.pause();
    const { model, findings: known } = this.analysis;
    const name = question.estimate.name.value;
    const isTooBroken = known.some(
      (finding) => finding.estimate === name && isError(finding) && !checkableDespite.has(finding.code),
    );
    if (isTooBroken || this.variableFaults(question).length > 0) return { findings: [] };

    const own = (findings: Finding[]): Finding[] => {
      const fresh = findings.filter(
        ({ code, span }) =>
          !known.some(
            (other) =>
              other.code === code &&
              other.span.start === span.start &&
              other.estimate === name &&
              /estimator/.test(code),
          ),
      );
      return withAcceptances(
        model,
        fresh.map((finding) => ({ ...finding, estimate: name })),
      );
    };
    try {
      const { rows, findings } = await this.withSeedOf(question).gather(question);
      return { rows, findings: own(findings) };
    } catch (error) {
      if (error instanceof SimulationError) return { findings: own([error.at(error.span)]) };
      if (error instanceof Faults) return { findings: own(error.findings) };
      throw error;
    }
  }

  private withSeedOf(question: Question): Inspection {
    if (!this.dataset.simulated) return this;
    const { cache, seed = question.estimate.seed?.value ?? defaultSeed } = this.options;
    const reseeded = new Inspection(this.analysis, cache.simulate(this.analysis.model, seed), this.options);
    const faults = reseeded.variableFaults(question);
    if (faults.length > 0) throw new Faults(faults);
    return reseeded;
  }

  private async gather(question: Question): Promise<Examination> {
    const { model } = this.analysis;
    const { dataset, observations } = this;
    const pictures = dataset.pictures?.get(question.estimate.outcome.value);
    const declared: Source = {
      model,
      pictures: pictures instanceof InputError ? undefined : pictures,
      table: dataset.table,
      seriesOf: (variable) => observations.series.get(variable) ?? [],
    };
    const kind = kindOfQuestion(question, declared);
    if (kind.canGather?.(question, declared) === false) return { findings: [] };
    const unserved = kind.hasTwoArms ? [] : clausesOfTwoArms(question.estimate);
    if (unserved.length > 0) return { findings: unserved };
    columnsMustNotHoldEffects(model, question, observations, dataset.table);
    const companions = await companionsOf(question, dataset, observations, kind);
    const source: Source = {
      ...declared,
      seriesOf: (name) => (name === companionName ? companions : declared.seriesOf(name)),
    };
    const others = kind.readsAllVariables ? [...observations.series.values(), companions].flat() : [];
    const key = [kind.name, mayHaveSeveralCauses(question.estimate), keyOfCohort(question, source, others)];
    const { memo } = dataset;
    try {
      const cohort = dataset.cohorts.get(key, () => kind.gather(question, source));
      const findings = [
        ...droppingShouldBeStated(model.data, question, cohort.wider ?? cohort, kind.imputes),
        ...imputingShouldBePossible(question, source, cohort, kind.imputes),
        ...codesShouldBeMissing(question, source, memo, cohort.rows),
        ...estimatorsMustFit(question.estimate, needIn(question, model, cohort)),
        ...kind.check({ question, source, memo, key }, cohort),
      ];
      return { rows: { cohort, dataset, source }, findings };
    } catch (error) {
      if (!(error instanceof Faults)) throw error;
      // A code such as 9 in a binary treatment may be the cause.
      return { findings: [...error.findings, ...codesShouldBeMissing(question, source, memo)] };
    }
  }

  private async pause(): Promise<void> {
    await setImmediate();
    this.options.signal?.throwIfAborted();
  }
}

export interface DataReport {
  findings: Finding[];
  facts?: DataFacts;
  implications?: ImplicationReport[];
}

/** Every diagnostic that needs the data. */
export async function checkData(
  analysis: Analysis,
  location: DataLocation,
  options: InspectOptions = {},
): Promise<DataReport> {
  const inspection = await Inspection.open(analysis, location, options);
  if (Array.isArray(inspection)) return { findings: inspection };
  const findings = inspection.variableFaults();
  for (const question of analysis.questions) findings.push(...(await inspection.examine(question)).findings);
  findings.push(...(await inspection.modelWarnings()));
  return { findings, facts: inspection.facts, implications: await inspection.tested };
}
