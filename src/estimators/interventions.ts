// What an estimator that answers for any intervention is given, and gives.
import type { Rows } from '../data/sample.js';
import { columnsIn, fewValuesOf, type System, type Variables } from '../data/system.js';
import type { Estimand } from '../model/model.js';
import { measureOf, ofGroupMeans } from '../stats/inference/linearisation.js';
import type { Measure } from '../stats/inference/measures.js';
import type { RunContext } from '../tasks/context.js';
import type { Answer } from './answer.js';

/** Sets a treatment to a number or to the code of a level, or moves it from each row's own value. */
export type Action = { to: number } | { by: number };
/** An action for each treatment. */
export type Intervention = Action[];
/** A weighted sum of the mean outcomes under the interventions at these places in the context's list. */
export type Weighted = { at: number; weight: number }[];

export type SystemSample = Rows & { system: System };

export interface InterventionContext<Options> extends RunContext {
  estimand: Estimand;
  options: Options;
  /** All that will be asked about. */
  interventions: Intervention[];
  /** The one that the result reports. */
  effect: Weighted;
  /** How many completed data sets will be pooled. */
  imputations: number;
}

/** Outcomes under an intervention: draws, or the rows' own. Without weights they count alike. */
export interface Outcomes {
  values: Float64Array;
  weights?: Float64Array;
}

export interface InterventionFit extends Omit<Answer, 'value' | 'se'> {
  estimate: (combination: Weighted) => Measure;
  /** One of two arms' means, where the effect is about other rows than `estimate` would average. */
  meanUnder?: (at: number) => Measure;
  /** The degrees of freedom of its intervals, when they are not normal ones. */
  degreesOfFreedom?: number;
  /** For a distribution, and for counterfactuals, which are one for each row. */
  outcomes?: (at: number) => Outcomes;
  /** Reasons to distrust the answer, which become diagnostics. */
  warnings?: string[];
  /** For `apply`: plain data and typed arrays, and the variables that it reads of new rows. */
  stored?: { model: object; inputs: string[] };
}

export interface InterventionEstimator<Options> {
  fit: (sample: SystemSample, context: InterventionContext<Options>) => InterventionFit | Promise<InterventionFit>;
  /** Each new row's answer under each intervention. */
  apply?: (
    model: never,
    rows: Variables,
    interventions: Intervention[],
    context: RunContext,
  ) => Promise<Float64Array[]>;
}

export function acted(action: Action, own: number): number {
  return 'to' in action ? action.to : own + action.by;
}

export function weightedSum(combination: Weighted, valueAt: (at: number) => number): number {
  return combination.reduce((total, { at, weight }) => total + weight * valueAt(at), 0);
}

/** The value to which an intervention sets its only treatment. */
export function valueSetBy([action]: Intervention): number {
  return acted(action, NaN);
}

/** From what each row adds to an estimate's error. Each of a treatment's few values is an arm, which may have few rows or clusters. */
export function measurerFor({
  system,
  clusters,
}: SystemSample): (value: number, contributions: Float64Array) => Measure {
  const [treatment] = columnsIn(system, system.treatments);
  const arms = fewValuesOf(treatment, 5)?.map((level) => treatment.values.map((own) => Number(own === level)));
  const linearise = ofGroupMeans(arms ?? [treatment.values.map(() => 1)]);
  return (value, contributions) => measureOf(linearise(value, contributions), clusters);
}

/** From each intervention's mean, and what each row adds to its error. */
export function estimatesFrom(
  means: { value: number; contributions: Float64Array }[],
  sample: SystemSample,
): InterventionFit['estimate'] {
  const measure = measurerFor(sample);
  return (combination) =>
    measure(
      weightedSum(combination, (at) => means[at].value),
      means[0].contributions.map((_, row) => weightedSum(combination, (at) => means[at].contributions[row])),
    );
}
