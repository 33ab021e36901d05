// What an estimator that answers for any intervention is given, and gives.
import type { Rows } from '../data/sample.js';
import type { System, Variables } from '../data/system.js';
import type { RunContext } from '../model/backends.js';
import type { Estimand } from '../model/model.js';
import type { Answer } from '../model/result.js';
import { standardError, type Clusters } from '../stats/errors.js';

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
  estimate: (combination: Weighted) => { value: number; se: number | null };
  /** The degrees of freedom of its intervals, when they are not normal ones. */
  freedom?: number;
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

/** From each intervention's mean, and what each row adds to its error. */
export function estimatesFrom(
  means: { value: number; contributions: Float64Array }[],
  clusters?: Clusters,
): InterventionFit['estimate'] {
  return (combination) => ({
    value: weightedSum(combination, (at) => means[at].value),
    se: standardError(
      means[0].contributions.map((_, row) => weightedSum(combination, (at) => means[at].contributions[row])),
      clusters,
    ),
  });
}
