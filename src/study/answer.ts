import { armNames, rowsOfArm } from '../data/sample.js';
import { fewRows } from '../estimators/binary/propensity.js';
import type { FitContext } from '../estimators/descriptor.js';
import { estimators } from '../estimators/registry.js';
import type { Question } from '../model/analysis.js';
import { InputError } from '../model/finding.js';
import { averageOf, valuesOf, type Estimate, type EstimatorChoice } from '../model/model.js';
import { resolveOptions } from '../model/options.js';
import type { Result } from '../model/result.js';
import { counted } from '../model/wording.js';
import { interval95 } from '../stats/interval.js';
import { pick, sum } from '../stats/vector.js';
import { describeMissing, type ArmCohort } from './cohort.js';

/** With fewer events than this, or fewer non-events, in an arm, a normal interval for a risk is unreliable. */
const fewEvents = 5;

export function choicesOf({ using, name }: Estimate): EstimatorChoice[] {
  return using?.value ?? [{ name: { value: 'auto', span: name.span }, options: [], span: name.span }];
}

export function labelOf({ name, options }: EstimatorChoice): string {
  const written = options.map((option) => `${option.name.value}: ${String(option.value.value)}`);
  return written.length > 0 ? `${name.value}(${written.join(', ')})` : name.value;
}

/** One estimator's answer to one question. */
export async function answer(
  { estimate, identification }: Question,
  cohort: ArmCohort,
  choice: EstimatorChoice,
  context: Pick<FitContext<unknown>, 'seed' | 'backend' | 'checkpoint'>,
): Promise<Omit<Result, 'run'>> {
  const descriptor = estimators.get(choice.name.value);
  if (!descriptor) throw new Error(`The unchecked estimator ${choice.name.value} was run.`);
  const estimand = estimate.estimand.value;
  const options = resolveOptions(descriptor.options, choice.options);
  const started = performance.now();
  const { fit } = await descriptor.load();
  const {
    value,
    se,
    backend = 'float64',
    notes = [],
    ...details
  } = await fit(cohort.sample, { ...context, estimand: averageOf(estimand), options });
  if (!Number.isFinite(value) || !Number.isFinite(se ?? 0)) {
    throw new InputError(
      'run-failed',
      'it gave no finite answer. Look for extreme values in the outcome and the covariates.',
    );
  }
  return {
    estimate: estimate.name.value,
    estimand,
    estimator: descriptor.name,
    label: labelOf(choice),
    value,
    se,
    interval: se === null ? null : interval95(value, se),
    rows: cohort.sample.rows - (details.trimmed ?? 0),
    dropped: cohort.dropped,
    excluded: cohort.unselected + cohort.otherLevels,
    treatment: valuesOf(estimate.treatments).join(', '),
    outcome: estimate.outcome.value,
    contrast: cohort.contrast,
    strategy: identification.strategy,
    adjust: descriptor.adjusts ? identification.adjust : [],
    options,
    seed: context.seed,
    backend,
    seconds: Math.round(performance.now() - started) / 1000,
    notes: [...notesOn(estimate, identification.adjust, cohort), ...notes],
    ...details,
  };
}

/** What holds for every estimator of a question. */
function notesOn(estimate: Estimate, adjust: string[], cohort: ArmCohort): string[] {
  const { sample } = cohort;
  const notes = [
    ...cohort.notes,
    ...estimate.accepted.map(({ code, reason }) => `The model accepts ${code.value}: ${reason.value}`),
  ];
  if (!estimate.adjust && adjust.length > 0)
    notes.push('The adjustment set is the most precise valid one in the graph.');
  if (cohort.dropped > 0) notes.push(`Missing values: ${describeMissing(cohort)}.`);
  for (const arm of [0, 1] as const) {
    const outcomes = pick(sample.outcome, rowsOfArm(sample, arm));
    const rarer = Math.min(sum(outcomes), outcomes.length - sum(outcomes));
    if (outcomes.length < fewRows) {
      notes.push(`With ${counted(outcomes.length, `${armNames[arm]} row`)}, the interval may be too narrow.`);
    } else if (sample.outcomeType === 'binary' && rarer < fewEvents) {
      notes.push(
        `The ${armNames[arm]} arm has ${counted(rarer, 'row')} with its rarer outcome, so the interval may be too narrow.`,
      );
    }
  }
  return notes;
}
