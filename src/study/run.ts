import { basename, dirname, resolve } from 'node:path';
import { createHash } from 'node:crypto';
import { codingOf } from '../data/encoder.js';
import { reasonOf } from '../data/text.js';
import { unservedMessage } from '../estimators/fitting.js';
import { estimatorsServing } from '../estimators/registry.js';
import { withAcceptances } from '../model/acceptance.js';
import type { Analysis, Question } from '../model/analysis.js';
import type { BackendRequest } from '../model/backends.js';
import { dataOptionsOf } from '../model/data-options.js';
import {
  findingAt,
  InputError,
  inSourceOrder,
  isError,
  messageOf,
  stopsEverything,
  type Finding,
} from '../model/finding.js';
import { averageOf, choicesOf, type EstimatorChoice } from '../model/model.js';
import type { Result } from '../model/result.js';
import { defaultSeed } from '../model/seeds.js';
import { answer, labelOf, type Answered } from './answer.js';
import { backendRequestOf, type BackendOptions } from './backend.js';
import { needIn, type Cohort } from './cohort.js';
import type { Dataset } from './dataset.js';
import { Inspection } from './inspect.js';
import { DiskJournal } from './journal.js';
import type { DataLocation } from './location.js';
import { Reporter, type RunMonitor } from './progress.js';
import { storeRun } from './store.js';
import { summarise } from './summaries.js';
import { truthsFor } from './truth.js';

export interface RunRequest extends DataLocation, BackendOptions {
  /** The one estimate to run; all of them when absent. */
  estimate?: string;
  /** Overrides every `seed` clause. */
  seed?: number;
  /** Where runs are stored: `.causeway` beside the model by default, and nowhere if false. */
  out?: string | false;
}

export interface RunOutcome {
  findings: Finding[];
  results: Result[];
}

interface Job {
  question: Question;
  choice: EstimatorChoice;
}

/** Runs each estimate that no error concerns. A failing estimator does not stop the others. */
export async function runStudy(analysis: Analysis, request: RunRequest, monitor: RunMonitor = {}): Promise<RunOutcome> {
  const isWanted = (estimate: string | undefined): boolean =>
    request.estimate === undefined || estimate === undefined || estimate === request.estimate;
  const findings = analysis.findings.filter(({ estimate }) => isWanted(estimate));
  const results: Result[] = [];
  const backend = backendRequestOf(request);
  const modelIsSound = !findings.some(stopsEverything);

  monitor.onProgress?.({ fraction: 0, message: 'Reading the data' });
  const inspection = await Inspection.open(analysis, request, { seed: request.seed, signal: monitor.signal });
  if (Array.isArray(inspection)) {
    const cause = inspection.length === 0 && modelIsSound ? dataMustBeNamed(analysis) : inspection;
    return { findings: inSourceOrder([...findings, ...cause]), results };
  }
  findings.push(...(await inspection.modelWarnings()));

  const questions = analysis.questions.filter(({ estimate }) => isWanted(estimate.name.value));
  findings.push(
    ...(request.estimate === undefined
      ? inspection.variableFaults()
      : questions.flatMap((question) => inspection.variableFaults(question))),
  );
  const total = questions.flatMap(({ estimate }) => choicesOf(estimate)).length;
  const reporter = new Reporter(monitor, total);
  for (const question of questions) {
    const name = question.estimate.name.value;
    const { rows, findings: own } = await inspection.examine(question);
    findings.push(...own);
    if (!rows || !modelIsSound || findings.some((finding) => finding.estimate === name && isError(finding))) continue;
    const { cohort, dataset } = rows;
    const need = needIn(question, analysis.model, cohort);
    if (!question.estimate.using && !estimatorsServing(need).some((own) => own.name === 'auto')) {
      const warned = findings.findIndex(({ code, estimate }) => code === 'no-estimator' && estimate === name);
      findings.splice(warned, warned < 0 ? 0 : 1, {
        code: 'estimator-mismatch',
        message: unservedMessage(need),
        span: question.estimate.questionSpan,
        estimate: name,
      });
      continue;
    }
    const { estimate } = question;
    const seed = request.seed ?? estimate.seed?.value ?? defaultSeed;
    const isAdjusted = cohort.kind === 'binary' && need.strategy === 'backdoor';
    const summary = isAdjusted ? summarise(cohort.sample, averageOf(estimate.estimand.value)) : {};
    const truths = truthsFor(analysis.model, question, cohort, dataset, seed);
    for (const choice of choicesOf(question.estimate)) {
      const job = { question, choice };
      const runs = runsFolderOf(request);
      const journal =
        runs === undefined
          ? undefined
          : new DiskJournal(runs, identityOf(analysis, job, cohort, dataset, seed, backend));
      const watching = reporter.next(`${name}: ${labelOf(choice)}`, journal);
      try {
        await watching.checkpoint(0);
        const answered = await answer(
          question,
          need,
          cohort,
          choice,
          {
            seed,
            backend,
            journal,
            ...watching,
            imputations: dataOptionsOf(analysis.model.data).imputations ?? 1,
          },
          truths,
        );
        const cautions = (answered.warnings ?? []).map((message) => ({
          ...findingAt('model-assumption', `${labelOf(choice)}: ${message}`, choice),
          estimate: name,
        }));
        findings.push(...withAcceptances(analysis.model, cautions));
        const own = answered.result;
        const result: Result = {
          ...own,
          ...summary,
          ...truths.ofArms,
          notes: [
            ...own.notes,
            ...(answered.warnings ?? []),
            ...(journal?.notes() ?? []),
            ...((truths.ofArms ?? truths.ofCurves ?? truths.ofInterventions ?? truths.ofPlans)?.notes ?? []),
          ],
          run: null,
        };
        findings.push(...(await store(result, answered, job, analysis, dataset, request)));
        if (result.run !== null) await journal?.discard();
        results.push(result);
        monitor.onResult?.(result);
      } catch (error) {
        if (monitor.signal?.aborted) await journal?.flush();
        monitor.signal?.throwIfAborted();
        const code = error instanceof InputError ? error.code : 'run-failed';
        findings.push({
          code,
          message: `${labelOf(choice)} gave no result: ${messageOf(error)}`,
          span: choice.span,
          estimate: name,
        });
      }
    }
  }
  return { findings: inSourceOrder(findings), results };
}

function dataMustBeNamed({ estimates, model }: Analysis): Finding[] {
  const span = model.estimates.at(0)?.name.span ?? estimates.at(0)?.span;
  return span
    ? [{ code: 'data-unreadable', message: 'This model names no data. Add a line such as: data "table.csv"', span }]
    : [];
}

/** Where runs are stored, if they are. */
export function runsFolderOf({ out, modelPath }: Pick<RunRequest, 'out' | 'modelPath'>): string | undefined {
  if (out === false) return undefined;
  return out === undefined ? resolve(dirname(modelPath), '.causeway') : resolve(out);
}

/** All that decides a fit, so that its checkpoints serve no other. Comments and the other estimates are no part of it. */
function identityOf(
  { model }: Analysis,
  { question, choice }: Job,
  cohort: Cohort,
  { table }: Dataset,
  seed: number,
  backend: BackendRequest,
): unknown[] {
  const pictures = cohort.kind === 'system' ? cohort.pictures : undefined;
  return [
    [model.data, [...model.variables.values()], [...model.equations.values()]],
    { ...question, estimate: { ...question.estimate, using: undefined, questionSpan: undefined } },
    [choice, seed, backend.choice, table.sha256],
    pictures && createHash('sha256').update(pictures.images.pixels).digest('hex'),
  ];
}

/** Stores a result and notes where. If that fails, the result is still given, with the reason. */
async function store(
  result: Result,
  { cohort, models, dosing, intervening, picturing, tables }: Answered,
  { choice }: Job,
  { model }: Analysis,
  dataset: Dataset,
  request: RunRequest,
): Promise<Finding[]> {
  const directory = runsFolderOf(request);
  if (directory === undefined) return [];
  const read = intervening?.inputs.flatMap((variable) =>
    (cohort.sample.system?.variables.get(variable) ?? []).map((series) => ({ variable, series })),
  );
  const columns = (read ?? (cohort.kind === 'time' ? cohort.series : cohort.covariates)).map(({ variable, series }) =>
    codingOf(variable, series, dataset.table),
  );
  const members = models.map(({ features, model: own }) => ({ encoder: { columns, features }, model: own }));
  const exposure = cohort.kind === 'dose' || cohort.kind === 'doses' ? cohort.exposure : undefined;
  try {
    result.run = await storeRun(
      directory,
      {
        model: { file: basename(request.modelPath), text: model.text },
        data: { file: dataset.table.shown, sha256: dataset.table.sha256 },
        result: { ...result, run: undefined } as Omit<Result, 'run'>,
      },
      members.length > 0
        ? {
            reading: dataOptionsOf(model.data),
            members,
            dosing,
            picturing,
            exposure,
            intervening: intervening && { columns: intervening.columns },
            following: cohort.kind === 'time' ? cohort.following : undefined,
          }
        : undefined,
      tables,
    );
    return [];
  } catch (error) {
    const message = `The result of ${result.label} could not be stored in ${directory}: ${reasonOf(error)}.`;
    return [{ code: 'run-failed', message, span: choice.span, estimate: result.estimate }];
  }
}
