// Runs an estimate's estimators many times against a known truth.
import { briefQuestion } from '../../cohort/frame.js';
import { dataFileOf } from '../../cohort/location.js';
import type { Analysis } from '../../model/analysis.js';
import { InputError, inSourceOrder, messageOf, type Finding } from '../../model/finding.js';
import { choicesOf, type Literal, type Model, type Option } from '../../model/model.js';
import type { Rehearsal } from '../../questions/common/rehearsal-result.js';
import type { Cohort, Rehearsing, Truth } from '../../questions/kind-contract.js';
import { kindNamed } from '../../questions/kinds.js';
import { lackingEquations } from '../../simulation/order.js';
import { mean } from '../../stats/vector.js';
import { rehearsalIdentity } from '../../store/identity.js';
import { keepRehearsal } from '../../store/rehearsals.js';
import { runsFolderOf } from '../../store/runs.js';
import { runTasks } from '../../tasks/batch.js';
import { during, type RunContext } from '../../tasks/context.js';
import { counted, listNames, whole } from '../../wording/phrases.js';
import { labelOf } from '../answer.js';
import { Jobs } from '../jobs.js';
import type { RunMonitor } from '../progress.js';
import { failureOf, questionsIn, readyQuestions, type Ready, type RunRequest } from '../questions.js';
import { refit, unlessRefused, type Refit } from '../refit.js';
import { truthFor } from '../truth.js';
import { generatorLike } from './fitting.js';
import { gatherSimulated, type DataGenerator } from './generators.js';
import { repeatTask, scoresOf } from './repeats.js';

const defaultRepeats = 100;
export type RehearsalRequest = RunRequest & { repeats?: number };

const ofEquations = 'This shows how the estimators do if the equations are right. It cannot show whether they are.';
const nowhere = { start: 0, end: 0 };

/** The model with its data drawn from its equations, in as many rows or units as its own have. */
function simulating(model: Model, size: Record<string, Literal> = {}): Model {
  const kept = model.data?.options.filter(({ name }) => ['cluster', 'unit', 'time'].includes(name.value)) ?? [];
  const added = Object.entries(size).map(([name, value]): Option => ({
    name: { value: name, span: nowhere },
    value: { value, span: nowhere },
  }));
  return {
    ...model,
    data: {
      path: { value: 'simulated', span: nowhere },
      isSimulated: true,
      options: [...kept, ...added],
      span: nowhere,
    },
  };
}

/** What keeps the equations from making the data: variables without one, and a column of clusters. */
function undrawnIn(model: Model): string[] {
  const cluster = model.data?.options.find(({ name }) => name.value === 'cluster')?.value.value;
  const unit = model.data?.options.find(({ name }) => name.value === 'unit')?.value.value;
  const isColumn = cluster !== undefined && cluster !== unit && !model.variables.has(String(cluster));
  return [...lackingEquations(model).map(({ name }) => name), ...(isColumn ? [String(cluster)] : [])];
}

const hasEquations = (model: Model): boolean => model.equations.size > 0 && undrawnIn(model).length === 0;

export async function rehearseStudy(
  analysis: Analysis,
  request: RehearsalRequest,
  monitor: RunMonitor = {},
): Promise<{ findings: Finding[]; results: Rehearsal[] }> {
  const [findings, results]: [Finding[], Rehearsal[]] = [[], []];
  const { repeats = defaultRepeats } = request;
  const { model } = analysis;
  const runs = runsFolderOf(request);
  const isUnfed = !model.data && !dataFileOf(model, request) && hasEquations(model);
  const jobs = await Jobs.open(request, monitor, questionsIn(analysis, request).length);
  try {
    for await (const ready of readyQuestions(
      isUnfed ? { ...analysis, model: simulating(model) } : analysis,
      request,
      monitor,
      findings,
    )) {
      const { estimate } = ready.question;
      const job = jobs.next(`Rehearsing ${estimate.name.value}`, ready, [choicesOf(estimate), repeats]);
      try {
        const own = await job.run((context) => rehearse(ready, repeats, context, findings));
        results.push(...own.map((result) => ({ ...result, notes: [...result.notes, ...job.notes()] })));
        if (runs !== undefined && own.length > 0)
          await keepRehearsal(
            runs,
            rehearsalIdentity(model, estimate.name.value, request, ready.dataset.table.sha256),
            own,
          );
        await job.close();
      } catch (error) {
        jobs.throwIfFatal(error);
        const message = `${estimate.name.value} cannot be rehearsed: ${messageOf(error)}`;
        findings.push({
          code: error instanceof InputError ? error.code : 'run-failed',
          message,
          span: estimate.name.span,
          estimate: estimate.name.value,
        });
      }
    }
  } finally {
    await jobs.close();
  }
  return { findings: inSourceOrder(findings), results };
}

async function generatorOf(
  ready: Ready,
  code: Rehearsing<Cohort, Truth, unknown>,
  context: RunContext,
): Promise<{ generator: DataGenerator; notes: string[]; truthError?: number }> {
  const { cohort, source, dataset, seed } = ready;
  if (!hasEquations(source.model)) {
    const { generator, notes } = await generatorLike(ready, context);
    const lacking = source.model.equations.size > 0 ? undrawnIn(source.model) : [];
    return {
      generator,
      notes: [
        ...notes,
        ...(lacking.length > 0 ? [`The equations are not used, as there is none for ${listNames(lacking)}.`] : []),
      ],
    };
  }
  const size = code.sizeOf?.(cohort, source.model) ?? {
    rows: Math.round((source.table.rows * cohort.rows.length) / (cohort.rows.length + cohort.dropped)),
  };
  const model = dataset.simulated ? source.model : simulating(source.model, size);
  const question = briefQuestion(ready.question);
  const generator: DataGenerator = { basis: 'equations', model, question };
  const isGapped = cohort.dropped > 0 || cohort.imputation !== undefined;
  const caveats = [
    ofEquations,
    ...((cohort.sample.weights ?? cohort.sample.clusters?.strata)
      ? ['The data sets are simple random samples, so the weights and strata are not rehearsed.']
      : []),
    ...(isGapped
      ? ['The data sets have as many rows as the run keeps, but no missing values, so the harm of those is not shown.']
      : []),
  ];
  if (!code.sharesTruth) return { generator, notes: caveats };
  const first = dataset.simulated ? ready : gatherSimulated(model, question, seed);
  const truth = await truthFor(model, question, first, seed);
  const known = truth && code.trueValueOf?.(truth, first.cohort, question.estimate);
  if (!known) throw new InputError('estimator-mismatch', truth?.notes.at(0) ?? 'its equations give no true value.');
  return { generator: { ...generator, truth: known.value }, truthError: known.error, notes: caveats };
}

async function rehearse(ready: Ready, repeats: number, context: RunContext, findings: Finding[]): Promise<Rehearsal[]> {
  const { question, cohort, source, seed } = ready;
  const { estimate } = question;
  const choices = choicesOf(estimate);
  const share = hasEquations(source.model) ? 0 : 0.25;
  const kind = kindNamed(cohort.kind);
  const code = await kind.loadRehearsal?.();
  if (!code) throw new InputError('estimator-mismatch', kind.withoutRehearsal ?? 'no truth is known for it.');
  const { generator, notes, truthError } = await generatorOf(ready, code, during(context, 0, share));
  const references: (Refit | string | undefined)[] = [];
  for (const choice of generator.basis === 'resampling' ? choices : [])
    references.push(
      await unlessRefused(() =>
        refit({ model: source.model, question }, cohort, choice, during(context, share, share)),
      ),
    );
  const outputs = await runTasks(repeatTask, { generator, choices }, repeats, during(context, share, 1));

  return choices.flatMap((choice, k) => {
    const reference = references.at(k);
    const all = outputs.map((own) => own[k]);
    const faults = [reference, ...all].filter((own) => typeof own === 'string');
    const made = all.filter((own) => typeof own !== 'string');
    const shared =
      typeof reference === 'object'
        ? reference.value
        : !code.trueValueOf
          ? mean(made.map(({ truth = NaN }) => truth))
          : undefined;
    const answers = made
      .map((own) => ({ ...own, truth: shared ?? own.truth ?? NaN }))
      .filter(({ truth }) => Number.isFinite(truth));
    if (answers.length < 2) {
      findings.push(failureOf(question, choice, faults.at(0) ?? 'its equations give no true value for this question.'));
      return [];
    }
    const failures = repeats - answers.length;
    const narrowed = generator.basis === 'resampling' ? 0 : mean(answers.map(({ trimmed = 0 }) => trimmed));
    return {
      estimate: estimate.name.value,
      estimand: estimate.estimand.value,
      estimator: choice.name.value,
      label: labelOf(choice),
      outcome: estimate.outcome.value,
      basis: generator.basis,
      rows: cohort.sample.rows,
      seed,
      failures,
      ...scoresOf(answers, truthError),
      notes: [
        ...notes,
        ...(['ate', 'att', 'atc', 'ato'].includes(estimate.estimand.value)
          ? []
          : [`What is scored is the one number that sums up a ${estimate.estimand.value}: the value of its result.`]),
        ...(narrowed >= 0.5
          ? [
              `It leaves out ${counted(Math.round(narrowed), 'row')} on average, but is scored against the effect with none left out. Where effects vary, that gap counts as its bias.`,
            ]
          : []),
        ...(failures > 0
          ? [
              `${whole(failures)} of ${whole(repeats)} repeats gave no answer and are not scored, which flatters it. The first: ${faults.at(0) ?? 'there was no true value.'}`,
            ]
          : []),
      ],
    };
  });
}
