// What a kind of question must, and may, supply. The study inspects, runs, refutes, rehearses and predicts through it alone.
import type { Computation } from '../cohort/computed.js';
import type { Frame } from '../cohort/frame.js';
import type { Account } from '../cohort/measure.js';
import type { Memo } from '../cohort/memo.js';
import type { Source } from '../cohort/source.js';
import type { Feature } from '../data/design.js';
import type { Encoder } from '../data/encoder.js';
import type { FileTable } from '../data/file-table.js';
import type { Rows } from '../data/sample.js';
import type { Answer } from '../estimators/answer.js';
import type { Fit } from '../estimators/arms/contract.js';
import type { Descriptor, KindName, TreatmentKind } from '../estimators/descriptor.js';
import type { Question } from '../model/analysis.js';
import type { DataOptions } from '../model/data-options.js';
import type { Literal } from '../model/expression.js';
import type { Finding } from '../model/finding.js';
import type { Estimate, Model } from '../model/model.js';
import type { Drawn } from '../simulation/table.js';
import type { TrueValue } from '../simulation/truth.js';
import type { Range } from '../stats/inference/contrasts.js';
import type { Measure } from '../stats/inference/measures.js';
import type { Random } from '../stats/random.js';
import type { RunContext } from '../tasks/context.js';
import type { CheckResult } from './common/check-result.js';
import type { CommonResult } from './common/result.js';

/** The rows that answer one question. */
export interface Cohort extends Account {
  kind: KindName;
  /** What an estimator must serve, now that the data are known. */
  treatment?: TreatmentKind;
  sample: Pick<Rows, 'rows' | 'clusters' | 'weights' | 'system'>;
  /** The same with the rows at the treatment's other levels, for an estimator that can average over them. */
  wider?: this;
  /** Whether its clusters are only its units, which goes without saying. */
  isClusteredByUnit?: boolean;
}

export interface CheckSetting {
  question: Question;
  source: Source;
  /** Keeps costly assessments between edits. `key` is all that the cohort depends on. */
  memo: Memo;
  key: unknown[];
}

export interface FitSetting extends RunContext {
  options: Record<string, Literal>;
  imputations: number;
  /** Only the value and its error are wanted, as when a check fits again. */
  isBrief?: boolean;
}

/** What the equations say of a question on simulated data. Estimators never see it. */
export interface Truth {
  /** Why some true values are not given. */
  notes: string[];
}

export interface Fitting<Own extends Cohort, OwnTruth extends Truth> {
  descriptor: Descriptor;
  estimate: Estimate;
  cohort: Own;
  truth?: OwnTruth;
}

export interface FittedModel {
  features: Feature[];
  model: object;
}

/** One estimator's work on all the completed data sets. */
export interface Fits<Fields, Kept> {
  fit: Answer & Measure & Pick<Fit, 'restrictions'>;
  /** The kind's own part of the result, and any common fields that it words itself. */
  fields: Fields & Partial<CommonResult>;
  /** The values that the answer can have. */
  range?: Range;
  /** Reasons to distrust the answer, which become diagnostics. */
  warnings?: string[];
  /** CSV and PNG files, by name. */
  tables?: Record<string, string | Uint8Array>;
  /** What `predict` needs: the columns to read of new rows, a model for each imputation, and the kind's own fields. */
  stored?: { inputs: Account['covariates']; models: FittedModel[]; kept: Kept };
}

/** The fields that every `fitted.json` has. */
export interface StoredModels {
  reading: DataOptions;
  /** The question's variables that are computed from columns. */
  computed?: Computation[];
  members: { encoder: Encoder; model: object }[];
}

export interface NewRows {
  /** The estimator whose models are stored, and the result that they gave. */
  descriptor: Descriptor;
  result: Pick<CommonResult, 'event'>;
  table: FileTable;
  /** Of the table, and of the folder for any files that are written. */
  path: string;
  out?: string;
}

export interface Predicted {
  columns: Record<string, (Literal | null)[]>;
  warnings: string[];
}

export interface Checked {
  result: Omit<CommonResult, 'run'>;
}

/** Without a member, a placebo is a shuffle of the treatment, and sensitivity is inconclusive. */
export interface Refutation<Own extends Cohort, Placebo> {
  /** Plain data for a placebo that is as confounded as the treatment. */
  placeboFor?(cohort: Own, context: RunContext): Placebo | undefined | Promise<Placebo>;
  withPlacebo?(frame: Frame, placebo: Placebo, random: Random): Frame;
  /** The part of each row's outcome that the answer puts down to its treatment. */
  effectsIn?(cohort: Own, result: Checked['result']): Float64Array | undefined;
  /** The effect that is one standard deviation of the outcome. */
  standardEffectIn?(cohort: Own, result: Checked['result']): number | undefined;
  sensitivityOf?(cohort: Own, checked: Checked, context: RunContext): CheckResult | undefined | Promise<CheckResult>;
}

/** Simulates data from models that are fitted to the real ones. `Process` is those models, as plain data. */
export interface FittedSimulation<Own extends Cohort, Process> {
  fit(frame: Frame, cohort: Own, context: RunContext): Promise<{ process: Process; notes: string[] }>;
  draw(frame: Frame, process: Process, random: Random, context: RunContext): Simulated | Promise<Simulated>;
  /** What it does about missing outcomes, if the data have any. */
  describeMissingOutcomes(cohort: Own): string[];
}

export interface Simulated {
  frame: Frame;
  truth: number;
}

export interface Rehearsing<Own extends Cohort, OwnTruth extends Truth, Process> {
  /** Under the equations. Without it each repeat is fitted with its truth, and all are scored against their mean. */
  trueValueOf?(truth: OwnTruth, cohort: Own, estimate: Estimate): TrueValue | undefined;
  /** Whether that is the same for every data set, and so is worked out once. */
  sharesTruth?: boolean;
  /** The options of `data simulated` that give data of this size, if they are not its rows. */
  sizeOf?(cohort: Own, model: Model): Record<string, number> | undefined;
  /** Without it, data that have no equations are resampled. */
  simulation?: FittedSimulation<Own, Process>;
}

/** The parts that a check of the data does not need are loaded when they are used. */
export interface QuestionKind<
  Own extends Cohort = Cohort,
  Fields = object,
  Kept = object,
  OwnTruth extends Truth = Truth,
> {
  name: Own['kind'];
  /** Whether the question is of this kind, given that it is of none before it in the list. */
  claims(question: Question, source: Source): boolean;
  /** False where a fault that is reported elsewhere leaves its rows undefined. */
  canGather?(question: Question, source: Source): boolean;
  /** Whether a column that the model does not declare bears on the question, by its name and the outcome's names. */
  wantsColumn(column: string, outcome: string[]): boolean;
  /** Whether its rows may depend on variables that the question does not name. */
  readsAllVariables?: boolean;
  /** Whether `missing: impute` can keep its rows. */
  imputes: boolean;
  /** Whether its estimators take the adjustment set as covariates, so that more could join it. */
  adjustsForSet: boolean;
  /** Whether it takes the clauses that need two arms: a ratio's scale, and products with the treatment. */
  hasTwoArms?: boolean;
  /** Why it cannot be rehearsed, if it has no code for that. */
  withoutRehearsal?: string;
  gather(question: Question, source: Source): Own;
  check(setting: CheckSetting, cohort: Own): Finding[];
  /** Whether a `fitted.json` is of this kind, given that it is of none before it. */
  stored(fitted: StoredModels): boolean;

  loadFit(): Promise<{ fit(fitting: Fitting<Own, OwnTruth>, setting: FitSetting): Promise<Fits<Fields, Kept>> }>;
  loadPredict(): Promise<{
    predict(fitted: StoredModels & Kept, rows: NewRows, context: RunContext): Promise<Predicted>;
  }>;
  loadTruth?(): Promise<{ truthOf(question: Question, cohort: Own, drawn: DrawnData): OwnTruth | undefined }>;
  loadRefutation?(): Promise<Refutation<Own, unknown>>;
  loadRehearsal?(): Promise<Rehearsing<Own, OwnTruth, unknown>>;
}

/** Simulated data, with the model and the seed that they were drawn from. */
export interface DrawnData extends Drawn {
  model: Model;
  seed: number;
}
