import { variablesOf } from '../cohort/rows.js';
import { withAcceptances } from '../model/acceptance.js';
import type { Analysis } from '../model/analysis.js';
import { dataOptionsOf } from '../model/data-options.js';
import { declarationOptionsOf } from '../model/declaration-options.js';
import { findingAt, inSourceOrder, type Code, type Finding } from '../model/finding.js';
import { choicesOf, valuesOf, type EstimatorChoice } from '../model/model.js';
import { textAt } from '../model/source.js';
import { doubtsOn } from '../questions/common/reliability.js';
import type { Truth } from '../questions/kind-contract.js';
import type { Result } from '../questions/results.js';
import { during, type RunContext } from '../tasks/context.js';
import { answer, labelOf, type Answered } from './answer.js';
import { Jobs } from './jobs.js';
import type { RunMonitor } from './progress.js';
import { failureOf, questionsIn, readyQuestions, type Ready, type RunRequest } from './questions.js';
import { RunStore } from './run-store.js';
import { surveyOf } from './survey.js';
import { truthFor } from './truth.js';

export interface RunOutcome {
  findings: Finding[];
  results: Result[];
}

/** With `reuse`, a stored result of the same question, data and seed stands in for a new one. */
export type StudyRequest = RunRequest & { reuse?: boolean };

/** Runs each estimate that no error concerns. A failing estimator does not stop the others. */
export async function runStudy(
  analysis: Analysis,
  request: StudyRequest,
  monitor: RunMonitor = {},
): Promise<RunOutcome> {
  const [findings, results]: [Finding[], Result[]] = [[], []];
  const runs = new RunStore(analysis.model, request);
  const total = questionsIn(analysis, request).flatMap(({ estimate }) => choicesOf(estimate)).length;
  const jobs = await Jobs.open(request, monitor, total);
  try {
    for await (const ready of readyQuestions(analysis, request, monitor, findings)) {
      const { question, seed } = ready;
      const { estimate } = question;
      const name = estimate.name.value;
      const truth = await truthFor(analysis.model, question, ready, seed);
      for (const choice of choicesOf(estimate)) {
        const job = jobs.next(`${name}: ${labelOf(choice)}`, ready, choice);
        try {
          const stored = request.reuse ? await runs.find(job.identity) : undefined;
          const answered = stored ?? (await job.run((context) => answerAndCheck(ready, choice, context, truth)));
          const warn = (code: Code, messages: string[] = []): Finding[] =>
            messages.map((message) => ({
              ...findingAt(code, `${labelOf(choice)}: ${message}`, choice),
              estimate: name,
            }));
          const cautions = [
            ...warn('model-assumption', answered.warnings),
            ...warn('unreliable', doubtsOn(answered.result)),
          ];
          findings.push(...withAcceptances(analysis.model, cautions));
          const result: Result = { run: null, ...answered.result };
          frame(result, ready);
          if ('cohort' in answered) {
            result.notes.push(...job.notes());
            findings.push(...(await runs.store(result, answered, ready, choice, job.identity, findings)));
            if (result.run !== null) await job.close();
          }
          results.push(result);
          monitor.onResult?.(result);
        } catch (error) {
          jobs.throwIfFatal(error);
          findings.push(failureOf(question, choice, error));
        }
      }
    }
  } finally {
    await jobs.close();
  }
  return { findings: inSourceOrder(findings), results };
}

async function answerAndCheck(
  ready: Ready,
  choice: EstimatorChoice,
  context: RunContext,
  truth?: Truth,
): Promise<Answered> {
  const { question, need, cohort, source } = ready;
  const asked = question.estimate.checks?.value ?? [];
  const share = asked.some(({ name }) => name.value !== 'sensitivity') ? 0.05 : 1;
  const imputations = dataOptionsOf(source.model.data).imputations ?? 1;
  const answered = await answer(question, need, cohort, choice, { ...during(context, 0, share), imputations }, truth);
  const { result, warnings = [] } = answered;
  const survey = surveyOf(source.model, answered.cohort);
  const checks =
    asked.length > 0 &&
    (await (await import('./refutation/run.js')).runChecks(ready, choice, answered, during(context, share, 1)));
  return {
    ...answered,
    result: {
      ...result,
      ...(survey && { survey }),
      ...(checks && { checks }),
      notes: [...result.notes, ...warnings, ...(truth?.notes ?? [])],
    },
  };
}

/** Adds what a sentence about the answer needs of the model and the data. A stored result may have an outdated unit. */
function frame(result: Result, { question, source }: Ready): void {
  const { estimate } = question;
  const names = [...variablesOf(question), ...valuesOf(estimate.otherOutcomes)];
  const [labels, units] = (['label', 'unit'] as const).map((option) =>
    names.flatMap((name): [string, string][] => {
      const text = declarationOptionsOf(source.model.variables.get(name))[option]?.trim();
      return text ? [[name, text]] : [];
    }),
  );
  const [{ levels, isDate }] = source.seriesOf(estimate.outcome.value);
  const { documentation = '' } = source.model.variables.get(estimate.outcome.value) ?? {};
  const unitOfOutcome =
    new Map(units).get(estimate.outcome.value) ??
    (isDate ? 'days' : /, in ([^\s,;]+(?: [^\s,;]+){0,2})$/.exec(documentation.replace(/\.$/, ''))?.[1]);
  delete result.unitOfOutcome;
  delete result.labels;
  delete result.variableUnits;
  Object.assign(result, {
    ...(levels && { event: levels[levels.length - 1] }),
    ...(unitOfOutcome !== undefined && { unitOfOutcome }),
    ...(labels.length > 0 && { labels: Object.fromEntries(labels) }),
    ...(units.length > 0 && { variableUnits: Object.fromEntries(units) }),
    ...(estimate.where && { where: textAt(source.model.text, estimate.where.value.span).replace(/\s+/g, ' ') }),
  });
}
