import { describeGaps } from '../cohort/rows.js';
import { estimators, forKind, workerFor, type Need } from '../estimators/registry.js';
import type { Identification, Question } from '../model/analysis.js';
import { InputError } from '../model/finding.js';
import { valuesOf, type Estimate, type EstimatorChoice } from '../model/model.js';
import { resolveOptions } from '../model/options.js';
import { cohortFor, takesMissingOutcomes } from '../questions/common/estimator-rows.js';
import { describeUncertainty } from '../questions/common/reliability.js';
import type { Checked, Cohort, Fits, FitSetting, Truth } from '../questions/kind-contract.js';
import { kindNamed, type Kept } from '../questions/kinds.js';
import type { Fields, UnplacedResult } from '../questions/results.js';
import { reported } from '../stats/inference/contrasts.js';
import { splitMeasure } from '../stats/inference/measures.js';
import { counted, listNames, rounded } from '../wording/phrases.js';
import { strategyDescriptions } from '../wording/strategies.js';
import { populationOf } from './population.js';

export function labelOf({ name, options }: EstimatorChoice): string {
  const written = options.map((option) => `${option.name.value}: ${String(option.value.value)}`);
  return written.length > 0 ? `${name.value}(${written.join(', ')})` : name.value;
}

export interface Answered extends Checked, Pick<Fits<Fields, Kept>, 'warnings' | 'tables' | 'stored'> {
  result: UnplacedResult;
  /** The rows that were used. */
  cohort: Cohort;
}

/** One estimator's answer to one question. */
export async function answer(
  question: Question,
  need: Need,
  gathered: Cohort,
  choice: EstimatorChoice,
  { imputations, ...context }: Omit<FitSetting, 'options'>,
  truth?: Truth,
): Promise<Answered> {
  const { estimate, identification } = question;
  const named = estimators.get(choice.name.value);
  const worker = named && workerFor(named, need);
  if (!worker) throw new Error(`The unchecked estimator ${choice.name.value} was run.`);
  const kind = kindNamed(gathered.kind);
  const descriptor = forKind(worker, kind.name);
  const estimand = estimate.estimand.value;
  const options = resolveOptions(descriptor.options, choice.options);
  const started = performance.now();
  const cohort = cohortFor(descriptor, gathered);
  const { sample } = cohort;
  const weightsOutcomes = takesMissingOutcomes(descriptor, cohort);
  const { gaps = [], ofOutcome = [], auxiliaries = [] } = cohort.imputation ?? {};
  const imputed = [...(descriptor.adjusts && !descriptor.follows ? gaps : []), ...(weightsOutcomes ? [] : ofOutcome)];
  const count = imputed.length > 0 ? imputations : 1;
  const setting = { ...context, options, imputations: count };
  const { fit, fields, range, ...kept } = await (
    await kind.loadFit()
  ).fit({ descriptor, estimate, cohort, truth }, setting);
  const [measure, { backend = 'float64', notes = [], restrictions, unreliable: own = [], ...details }] =
    splitMeasure(fit);
  const { value, se } = measure;
  if (!Number.isFinite(value) || !Number.isFinite(se ?? 0)) {
    throw new InputError(
      'run-failed',
      'it gave no finite answer. Look for extreme values in the outcome and the covariates.',
    );
  }
  const shown = reported(measure, range);
  // A difference of two probabilities cannot pass 1, but a linear model of them can.
  if (shown.value !== value)
    kept.warnings = [
      ...(kept.warnings ?? []),
      `It gives ${rounded(value, 3)}, which no effect on this outcome can be, so its model does not hold in these data. The nearest possible value is shown.`,
    ];
  const unreliable =
    se !== null && shown.se === null
      ? [
          'Its model fits the outcome exactly, so the data say nothing of its standard error. Check that the outcome is not computed from the treatment or the covariates.',
        ]
      : own.length > 0
        ? own
        : describeUncertainty(measure, sample.clusters);
  const { strategy, through, instruments } = identification;
  const isOnTrust = strategy === 'model-based' || estimand === 'counterfactual';
  const framing = [
    ...(worker === named
      ? []
      : [`Chose ${descriptor.name}: it gives the ${estimand} by ${strategyDescriptions[strategy]}.`]),
    ...(isOnTrust ? descriptor.assumptions.map((line) => `Taken on trust: ${line}`) : []),
  ];
  const missing = [
    ...(count > 1 ? [`Imputed ${count} times, taking them to be missing at random: ${describeGaps(imputed)}.`] : []),
    ...(count > 1 && auxiliaries.length > 0
      ? [`The imputations also draw on ${listNames(auxiliaries)}, by which the gaps can be foreseen.`]
      : []),
    ...(weightsOutcomes && descriptor.adjusts && ofOutcome.length > 0
      ? [
          `Rows without an outcome stay in the population, taking it to be missing at random given the arm and the covariates: ${describeGaps(ofOutcome)}.`,
        ]
      : []),
  ];
  const { title, citation, assumptions } = estimators.get(details.chosen ?? '') ?? descriptor;
  const result = {
    estimate: estimate.name.value,
    estimand,
    estimator: named.name,
    ...(worker !== named && { chosen: descriptor.name }),
    label: labelOf(choice),
    ...shown,
    ...(unreliable.length > 0 && { unreliable }),
    population: populationOf(question, cohort, restrictions),
    rows: cohort.sample.rows - (details.trimmed ?? 0),
    dropped: cohort.dropped,
    ...(sample.clusters && !sample.clusters.areRows && { clusters: sample.clusters.count }),
    ...(count > 1 && { imputations: count }),
    ...(ofOutcome.length > 0 && { missingOutcomes: ofOutcome[0].count }),
    excluded: cohort.unselected + cohort.otherLevels + (cohort.weightless ?? 0),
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
    notes: [...notesOn(estimate, identification, cohort, measure.se), ...missing, ...framing, ...notes],
    ...details,
    ...fields,
  };
  return { result, cohort, ...kept };
}

/** What holds for every estimator of a question. */
function notesOn(
  estimate: Estimate,
  { adjust, strategy }: Identification,
  cohort: Cohort,
  se: number | null,
): string[] {
  const { sample } = cohort;
  const notes = [
    ...cohort.notes,
    ...estimate.accepted.map(({ code, reason }) => `The model accepts ${code.value}: ${reason.value}`),
  ];
  if (!estimate.adjust && adjust.length > 0 && strategy === 'backdoor' && kindNamed(cohort.kind).adjustsForSet)
    notes.push('The adjustment set is the most precise valid one in the graph.');
  if (cohort.dropped > 0) notes.push(`Missing values: ${describeGaps(cohort.missing)}.`);
  const { count = 0 } = sample.clusters ?? {};
  if (count > 0 && se !== null && !cohort.isClusteredByUnit && !sample.clusters?.strata)
    notes.push(`Standard errors allow for ${counted(count, 'cluster')}.`);
  return notes;
}
