import { slopeColumnsOf } from '../../../data/design.js';
import { columnsIn, encodedColumns, fewValuesOf, isDiscrete } from '../../../data/system.js';
import { InputError } from '../../../model/finding.js';
import { probability, sumOf } from '../../../model/formula.js';
import type { OptionValues } from '../../../model/options.js';
import { dot, sum, sumOver, tabulate } from '../../../stats/vector.js';
import { rounded } from '../../../wording/phrases.js';
import {
  measurerFor,
  valueSetBy,
  weightedSum,
  type InterventionContext,
  type InterventionFit,
  type SystemSample,
  type Weighted,
} from '../../interventions.js';
import { codedOf } from '../plugin/counting.js';
import { fitByCounting } from '../plugin/fit.js';
import { expansionOf, featuresOf } from './expansion.js';
import { fitLogistic } from './logistic.js';
import type { observedDoorOptions } from './options.js';
import { throughDoor, type Door } from './regressions.js';

type Context = InterventionContext<OptionValues<typeof observedDoorOptions>>;

export function fit(sample: SystemSample, context: Context): InterventionFit {
  const { model } = context.options;
  const counted = model === 'linear' ? undefined : byCounting(sample, context);
  if (counted) return counted;
  const flexible = byRegression(sample, context, false);
  if (model === 'auto') return flexible;

  const straight = byRegression(sample, context, true);
  const [own, other] = [straight, flexible].map(({ estimate }) => estimate(context.effect));
  const isApart = Math.abs(own.value - other.value) > 2 * Math.max(own.se ?? 0, other.se ?? 0);
  return {
    ...straight,
    unreliable: isApart
      ? [
          `It takes its regressions to be straight, but the curves and products that the data call for would move ${rounded(own.value, 3)} to ${rounded(other.value, 3)}. Use frontdoor with no options.`,
        ]
      : [],
  };
}

function byRegression(sample: SystemSample, context: Context, isLinear: boolean): InterventionFit {
  const { system, rows, outcome } = sample;
  const mediators = encodedColumns(system, system.mediators);
  const [treatment] = columnsIn(system, system.treatments);
  const isLogistic =
    !isLinear &&
    sample.outcomeType === 'binary' &&
    ![treatment, ...columnsIn(system, system.mediators)].some(isDiscrete);
  if (isLogistic) return fitLogistic(sample, mediators, treatment.values, context.interventions);
  const door = throughDoor({
    mediators: featuresOf(expansionOf(mediators, isLinear), [mediators], rows),
    treatment,
    covariates: slopeColumnsOf(sample.covariates.matrix),
    outcome,
    shares: populationOf(treatment.values, context),
    isLinear,
  });
  const [contributions, measure] = [door.contributions(), measurerFor(sample)];
  return {
    estimate: (combination) => {
      const basis = basisOf(door, combination, context);
      const own = tabulate(rows, (row) => sumOver(basis.length, (k) => basis[k] * contributions[k][row]));
      return measure(dot(basis, door.values), own);
    },
    notes: isLinear ? [] : [describeDoor(door)],
  };
}

export function describeDoor({ isNonlinear }: Door): string {
  return isNonlinear
    ? "The outcome's regression has curves or products of the mediators, which the data called for."
    : "The outcome's regression is straight in the mediators, as no curve or product of them that was tried did better.";
}

export function basisOf(
  door: Door,
  combination: Weighted,
  { interventions }: Pick<InterventionContext<unknown>, 'interventions'>,
): number[] {
  return door.values.map((_, k) => weightedSum(combination, (at) => door.basisAt(valueSetBy(interventions[at]))[k]));
}

/** Each row's share of the estimand's population. The effect lists the treated arm first. */
export function populationOf(
  treatment: Float64Array,
  { estimand, interventions, effect }: Pick<InterventionContext<unknown>, 'estimand' | 'interventions' | 'effect'>,
): Float64Array {
  const side = ['att', 'atc'].indexOf(estimand);
  const belongs = treatment.map((value) => Number(side < 0 || value === valueSetBy(interventions[effect[side].at])));
  const size = sum(belongs);
  return belongs.map((own) => own / size);
}

/** Eq. 3 itself, where all is discrete and every cell that it needs has rows. */
function byCounting(sample: SystemSample, context: Context): InterventionFit | undefined {
  const { interventions, estimand } = context;
  const { system, rows } = sample;
  const covariates = slopeColumnsOf(sample.covariates.matrix).map((values) => ({ values }));
  const [[treatment], mediators] = [columnsIn(system, system.treatments), columnsIn(system, system.mediators)];
  const occurs = interventions.every((own) => treatment.values.includes(valueSetBy(own)));
  if (!occurs || ![treatment, ...mediators].every(isDiscrete) || !covariates.every((own) => fewValuesOf(own)))
    return undefined;
  // No variable can have these names.
  const [y, [t], m, w, had] = [system.outcome, system.treatments, '`mediators`', '`covariates`', '`own treatment`'];
  const isOfArm = estimand === 'att' || estimand === 'atc';
  const ofOutcome = isOfArm
    ? probability([y], [had, m, w])
    : sumOf([t], [...probability([t], [w]), ...probability([y], [t, m, w])]);
  const formula = sumOf(
    [w],
    [...probability([w], isOfArm ? [had] : []), ...sumOf([m], [...probability([m], [t, w]), ...ofOutcome])],
  );
  const arms = codedOf([treatment], rows);
  const arm = arms.codes[populationOf(treatment.values, context).findIndex((share) => share > 0)];
  const variables = new Map([
    [t, arms],
    [had, arms],
    [m, codedOf(mediators, rows)],
    [w, codedOf(covariates, rows)],
  ]);
  try {
    const own = fitByCounting(sample, formula, variables, interventions, [[had, arm]]);
    return {
      ...own,
      notes: ['All is discrete, so the front-door formula was worked out from counts.', ...(own.notes ?? [])],
    };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
