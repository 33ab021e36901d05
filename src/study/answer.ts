import type { Descriptor } from '../estimators/descriptor.js';
import { fewRows } from '../estimators/binary/propensity.js';
import { estimators, workerFor, type Need } from '../estimators/registry.js';
import { strategyDescriptions, type Identification, type Question } from '../model/analysis.js';
import { InputError } from '../model/finding.js';
import { valuesOf, type Estimate, type EstimatorChoice } from '../model/model.js';
import { resolveOptions } from '../model/options.js';
import type { Result } from '../model/result.js';
import { counted } from '../model/wording.js';
import { interval95 } from '../stats/errors.js';
import { fitArms } from './arm-fits.js';
import type { Cohort } from './cohort.js';
import { fitCurves } from './curves/fits.js';
import type { Fits, Setting } from './imputations.js';
import { fitInterventions } from './interventions/fits.js';
import { cohortFor } from './other-levels.js';
import { describeGaps } from './rows.js';
import { fitOverTime } from './time/fits.js';
import type { Truths } from './truth.js';

export function labelOf({ name, options }: EstimatorChoice): string {
  const written = options.map((option) => `${option.name.value}: ${String(option.value.value)}`);
  return written.length > 0 ? `${name.value}(${written.join(', ')})` : name.value;
}

export interface Answered extends Omit<Fits, 'fit' | 'fields'> {
  result: Omit<Result, 'run'>;
  /** The rows that were used. */
  cohort: Cohort;
}

/** One estimator's answer to one question. */
export async function answer(
  { estimate, identification }: Question,
  need: Need,
  gathered: Cohort,
  choice: EstimatorChoice,
  { imputations, ...context }: Omit<Setting, 'options'>,
  truths: Truths = {},
): Promise<Answered> {
  const named = estimators.get(choice.name.value);
  const descriptor = named && workerFor(named, need);
  if (!descriptor) throw new Error(`The unchecked estimator ${choice.name.value} was run.`);
  const estimand = estimate.estimand.value;
  const options = resolveOptions(descriptor.options, choice.options);
  const started = performance.now();
  const cohort = gathered.kind === 'binary' ? cohortFor(descriptor, gathered) : gathered;
  const { sample } = cohort;
  const count =
    cohort.imputation && descriptor.adjusts && !descriptor.follows && !descriptor.loadForImages ? imputations : 1;
  const setting = { ...context, options, imputations: count };
  const { fit, fields, ...kept } = await fitCohort(descriptor, estimate, cohort, setting, truths);
  const { value, se, freedom, backend = 'float64', notes = [], ...details } = fit;
  if (!Number.isFinite(value) || !Number.isFinite(se ?? 0)) {
    throw new InputError(
      'run-failed',
      'it gave no finite answer. Look for extreme values in the outcome and the covariates.',
    );
  }
  // A difference of two probabilities cannot pass 1, but a linear model of them can.
  const isImpossible = cohort.kind === 'binary' && cohort.sample.outcomeType === 'binary' && Math.abs(value) > 1;
  if (isImpossible)
    kept.warnings = [
      ...(kept.warnings ?? []),
      'No difference of probabilities can be this large, so its model does not hold in these data.',
    ];
  const { strategy, through, instruments } = identification;
  const isOnTrust = strategy === 'model-based' || estimand === 'counterfactual';
  const framing = [
    ...(descriptor === named
      ? []
      : [`Chose ${descriptor.name}: it gives the ${estimand} by ${strategyDescriptions[strategy]}.`]),
    ...(isOnTrust ? descriptor.assumptions.map((line) => `Taken on trust: ${line}`) : []),
  ];
  const { title, citation, assumptions } = estimators.get(details.chosen ?? '') ?? descriptor;
  const result = {
    estimate: estimate.name.value,
    estimand,
    estimator: named.name,
    ...(descriptor !== named && { chosen: descriptor.name }),
    label: labelOf(choice),
    value,
    se,
    interval: se === null ? null : interval95(value, se, freedom),
    rows: cohort.sample.rows - (details.trimmed ?? 0),
    dropped: cohort.dropped,
    ...(sample.clusters && { clusters: sample.clusters.count }),
    ...(count > 1 && { imputations: count }),
    excluded: cohort.unselected + cohort.otherLevels,
    treatment: valuesOf(estimate.treatments).join(', '),
    outcome: estimate.outcome.value,
    strategy,
    adjust: descriptor.adjusts ? identification.adjust : [],
    ...(through.length > 0 && { through }),
    ...(instruments.length > 0 && { instruments }),
    method: { title, citation },
    assumptions: [...assumptions],
    options,
    seed: context.seed,
    backend,
    seconds: Math.round(performance.now() - started) / 1000,
    notes: [...notesOn(estimate, identification, cohort, imputations), ...framing, ...notes],
    ...details,
    ...fields,
  };
  return { result, cohort, ...kept };
}

async function fitCohort(
  descriptor: Descriptor,
  estimate: Estimate,
  cohort: Cohort,
  setting: Setting,
  truths: Truths,
): Promise<Fits> {
  switch (cohort.kind) {
    case 'binary':
      return fitArms(descriptor, estimate, cohort, setting);
    case 'system':
      if (cohort.pictures) return (await import('./images/fits.js')).fitImages(descriptor, estimate, cohort, setting);
      return fitInterventions(descriptor, estimate, cohort, setting, truths.ofInterventions);
    case 'time':
      return fitOverTime(descriptor, cohort, setting, truths.ofPlans);
    default:
      return fitCurves(descriptor, estimate, cohort, setting, truths.ofCurves);
  }
}

/** What holds for every estimator of a question. */
function notesOn(
  estimate: Estimate,
  { adjust, strategy }: Identification,
  cohort: Cohort,
  imputations: number,
): string[] {
  const { sample } = cohort;
  const notes = [
    ...cohort.notes,
    ...estimate.accepted.map(({ code, reason }) => `The model accepts ${code.value}: ${reason.value}`),
  ];
  if (!estimate.adjust && adjust.length > 0 && strategy === 'backdoor' && cohort.kind !== 'time')
    notes.push('The adjustment set is the most precise valid one in the graph.');
  if (cohort.dropped > 0) notes.push(`Missing values: ${describeGaps(cohort.missing)}.`);
  if (cohort.imputation)
    notes.push(
      `Imputed ${imputations} times, taking them to be missing at random: ${describeGaps(cohort.imputation.gaps)}.`,
    );
  const { count = 0 } = sample.clusters ?? {};
  if (count > 0 && (cohort.kind !== 'time' || cohort.hasClusters || count < fewRows))
    notes.push(
      `Errors allow for ${counted(count, 'cluster')}${count < fewRows ? ', which are so few that the interval may be too narrow' : ''}.`,
    );
  return notes;
}
