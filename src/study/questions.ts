// The questions of a model that are fit to be answered, each with its rows.
import type { DataLocation } from '../cohort/location.js';
import { unservedMessage } from '../estimators/fitting.js';
import { estimatorsServing, type Need } from '../estimators/registry.js';
import type { Analysis, Question } from '../model/analysis.js';
import { InputError, isError, messageOf, stopsEverything, type Finding } from '../model/finding.js';
import { choicesOf, type EstimatorChoice } from '../model/model.js';
import { defaultSeed } from '../stats/seeds.js';
import type { ExecutorOptions } from '../tasks/executors.js';
import { labelOf } from './answer.js';
import type { BackendOptions } from './backend.js';
import { Inspection, type Gathered } from './inspect.js';
import { needIn } from './need.js';
import type { RunMonitor } from './progress.js';

export interface RunRequest extends DataLocation, BackendOptions, ExecutorOptions {
  /** The one estimate to run; all of them when absent. */
  estimate?: string;
  /** Overrides every `seed` clause. */
  seed?: number;
  /** Where runs are stored: `.causeway` beside the model by default, and nowhere if false. */
  out?: string | false;
}

export interface Ready extends Gathered {
  question: Question;
  need: Need;
  seed: number;
}

export function questionsIn({ questions }: Analysis, { estimate: wanted }: RunRequest): Question[] {
  return questions.filter(({ estimate }) => wanted === undefined || estimate.name.value === wanted);
}

/** Adds to `findings` what the text and the data say against them, and leaves out those that an error concerns. */
export async function* readyQuestions(
  analysis: Analysis,
  request: RunRequest,
  monitor: RunMonitor,
  findings: Finding[],
): AsyncGenerator<Ready, void> {
  const { estimate: wanted } = request;
  findings.push(...analysis.findings.filter(({ estimate }) => wanted === undefined || (estimate ?? wanted) === wanted));
  const modelIsSound = !findings.some(stopsEverything);

  monitor.onProgress?.({ fraction: 0, message: 'Reading the data' });
  const inspection = await Inspection.open(analysis, request, {
    seed: request.seed,
    signal: monitor.signal,
    cache: monitor.cache,
  });
  if (Array.isArray(inspection)) {
    findings.push(...(inspection.length === 0 && modelIsSound ? dataMustBeNamed(analysis) : inspection));
    return;
  }
  monitor.onData?.(() => inspection.facts);
  const questions = questionsIn(analysis, request);
  findings.push(
    ...(await inspection.modelWarnings()),
    ...(wanted === undefined
      ? inspection.variableFaults()
      : questions.flatMap((own) => inspection.variableFaults(own))),
  );
  for (const question of questions) {
    const { estimate } = question;
    const name = estimate.name.value;
    const { rows, findings: own } = await inspection.examine(question);
    findings.push(...own);
    if (!rows || !modelIsSound || findings.some((finding) => finding.estimate === name && isError(finding))) continue;
    const need = needIn(question, analysis.model, rows.cohort);
    if (
      estimate.using ??
      estimatorsServing(need).some((descriptor) => descriptor.name === choicesOf(estimate)[0].name.value)
    ) {
      yield { ...rows, question, need, seed: request.seed ?? estimate.seed?.value ?? defaultSeed };
      continue;
    }
    const warned = findings.findIndex((finding) => finding.code === 'no-estimator' && finding.estimate === name);
    if (warned >= 0) findings.splice(warned, 1);
    findings.push({
      code: 'estimator-mismatch',
      message: unservedMessage(need),
      span: estimate.questionSpan,
      estimate: name,
    });
  }
}

function dataMustBeNamed({ estimates, model }: Analysis): Finding[] {
  const span = model.estimates.at(0)?.name.span ?? estimates.at(0)?.span;
  return span
    ? [{ code: 'data-unreadable', message: 'This model names no data. Add a line such as: data "table.csv"', span }]
    : [];
}

export function failureOf({ estimate }: Question, choice: EstimatorChoice, error: unknown): Finding {
  return {
    code: error instanceof InputError ? error.code : 'run-failed',
    message: `${labelOf(choice)} gave no result: ${messageOf(error)}`,
    span: choice.span,
    estimate: estimate.name.value,
  };
}
