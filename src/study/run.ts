import { basename, dirname, resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { reasonOf } from '../data/text.js';
import type { FitContext } from '../estimators/descriptor.js';
import type { Analysis, Question } from '../model/analysis.js';
import { backendChoices, type BackendChoice, type BackendRequest } from '../model/backends.js';
import {
  InputError,
  inSourceOrder,
  isError,
  messageOf,
  stopsEverything,
  UsageError,
  type Finding,
} from '../model/finding.js';
import type { EstimatorChoice } from '../model/model.js';
import type { Progress, Result } from '../model/result.js';
import { listOf } from '../model/wording.js';
import { answer, choicesOf, labelOf } from './answer.js';
import type { Cohort } from './cohort.js';
import { Inspection, type DataLocation } from './inspect.js';
import { storeRun } from './store.js';
import { summarise } from './summaries.js';

export interface RunRequest extends DataLocation {
  /** The one estimate to run; all of them when absent. */
  estimate?: string;
  /** Overrides every `seed` clause. */
  seed?: number;
  /** Where runs are stored: `.causeway` beside the model by default, and nowhere if false. */
  out?: string | false;
  /** When these are absent, CAUSEWAY_BACKEND and CAUSEWAY_TENSORFLOW_PATH apply. */
  backend?: BackendChoice;
  tensorflowPath?: string;
}

export interface RunMonitor {
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  /** Called as each estimator finishes. */
  onResult?(result: Result): void;
}

export interface RunOutcome {
  findings: Finding[];
  results: Result[];
}

interface Job {
  question: Question;
  cohort: Cohort;
  choice: EstimatorChoice;
}

const defaultSeed = 1;

/** Runs each estimate that no error concerns. A failing estimator does not stop the others. */
export async function runStudy(analysis: Analysis, request: RunRequest, monitor: RunMonitor = {}): Promise<RunOutcome> {
  const isWanted = (estimate: string | undefined): boolean =>
    request.estimate === undefined || estimate === undefined || estimate === request.estimate;
  const findings = analysis.findings.filter(({ estimate }) => isWanted(estimate));
  const results: Result[] = [];
  const backend = backendRequestOf(request);
  const modelIsSound = !findings.some(stopsEverything);

  monitor.onProgress?.({ fraction: 0, message: 'Reading the data' });
  const inspection = await Inspection.open(analysis, request);
  if (!(inspection instanceof Inspection)) {
    const cause = inspection ? [inspection] : modelIsSound ? dataMustBeNamed(analysis) : [];
    return { findings: inSourceOrder([...findings, ...cause]), results };
  }

  const questions = analysis.questions.filter(({ estimate }) => isWanted(estimate.name.value));
  findings.push(
    ...(request.estimate === undefined
      ? inspection.variableFaults()
      : questions.flatMap((question) => inspection.variableFaults(question))),
  );
  const total = questions.flatMap(({ estimate }) => choicesOf(estimate)).length;
  let done = 0;
  for (const question of questions) {
    const name = question.estimate.name.value;
    const { cohort, findings: own } = inspection.examine(question);
    findings.push(...own);
    if (!cohort || !modelIsSound || findings.some((finding) => finding.estimate === name && isError(finding))) continue;
    const summary = summarise(cohort.sample, question.estimate.estimand.value);
    for (const choice of choicesOf(question.estimate)) {
      const job = { question, cohort, choice };
      const checkpoint = checkpointFor(job, done++ / total, 1 / total, monitor);
      try {
        await checkpoint(0);
        const seed = request.seed ?? question.estimate.seed?.value ?? defaultSeed;
        const result: Result = {
          ...(await answer(question, cohort, choice, { seed, backend, checkpoint })),
          ...summary,
          run: null,
        };
        findings.push(...(await store(result, job, analysis, inspection, request)));
        results.push(result);
        monitor.onResult?.(result);
      } catch (error) {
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

function backendRequestOf({ backend, tensorflowPath, modelPath }: RunRequest): BackendRequest {
  const named = backend ?? (process.env.CAUSEWAY_BACKEND || 'auto');
  const choice = backendChoices.find((candidate) => candidate === named);
  if (!choice) throw new UsageError(`There is no back end ${named}. Use ${listOf(backendChoices, 'or')}.`);
  return {
    choice,
    tensorflowPath: tensorflowPath ?? (process.env.CAUSEWAY_TENSORFLOW_PATH || undefined),
    projects: [resolve(dirname(modelPath)), import.meta.dirname],
  };
}

function dataMustBeNamed({ estimates, model }: Analysis): Finding[] {
  const span = model.estimates.at(0)?.name.span ?? estimates.at(0)?.span;
  return span
    ? [{ code: 'data-unreadable', message: 'This model names no data. Add a line such as: data "table.csv"', span }]
    : [];
}

function checkpointFor(
  { question, choice }: Job,
  start: number,
  share: number,
  monitor: RunMonitor,
): FitContext<unknown>['checkpoint'] {
  return async (fraction: number, detail?: string): Promise<void> => {
    const message = [`${question.estimate.name.value}: ${labelOf(choice)}`, detail].filter(Boolean).join(', ');
    monitor.onProgress?.({ fraction: start + share * fraction, message });
    await setImmediate();
    monitor.signal?.throwIfAborted();
  };
}

/** Stores a result and notes where. If that fails, the result is still given, with the reason. */
async function store(
  result: Result,
  { choice }: Job,
  { model }: Analysis,
  { dataset }: Inspection,
  request: RunRequest,
): Promise<Finding[]> {
  if (request.out === false) return [];
  const directory = request.out === undefined ? resolve(dirname(request.modelPath), '.causeway') : resolve(request.out);
  try {
    result.run = await storeRun(directory, {
      model: { file: basename(request.modelPath), text: model.text },
      data: { file: dataset.table.shown, sha256: dataset.table.sha256 },
      result: { ...result, run: undefined } as Omit<Result, 'run'>,
    });
    return [];
  } catch (error) {
    const message = `The result of ${result.label} could not be stored in ${directory}: ${reasonOf(error)}.`;
    return [{ code: 'run-failed', message, span: choice.span, estimate: result.estimate }];
  }
}
