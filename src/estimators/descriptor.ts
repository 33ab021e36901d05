import type { Sample } from '../data/sample.js';
import type { Strategy } from '../model/analysis.js';
import type { Estimand, Literal } from '../model/model.js';
import type { OptionSpecs, OptionValues } from '../model/options.js';
import type { FitFunction, PredictFunction } from './arms/contract.js';
import type { DoseEstimator } from './doses/curves.js';
import type { ImageEstimator } from './images.js';
import type { InterventionEstimator } from './interventions.js';
import type { TimeEstimator } from './time/forecasts.js';

/** Two levels that are compared; those two among others; one continuous dose; several treatments that each have a dose; or several that are set together, some of them continuous. */
export type TreatmentKind = 'binary' | 'levels' | 'dose' | 'doses' | 'causes';

/** All that is known of an estimator without loading it. Checks, completion, docs and shared tests read this. */
export interface Descriptor<Specs extends OptionSpecs = OptionSpecs, Options = Record<string, Literal>> {
  name: string;
  title: string;
  citation: string;
  estimands: readonly Estimand[];
  treatments: readonly TreatmentKind[];
  outcomes: readonly (Sample['outcomeType'] | 'image')[];
  strategies: readonly Strategy[];
  /** False for an estimator that ignores the adjustment set. */
  adjusts: boolean;
  /** What the graph must draw up for it: the identified formula, or each node's parents or backdoor set. */
  follows?: 'formula' | 'parents' | 'backdoors';
  /** The latent variable that its own model recovers, for the model-based strategy. */
  recovers?: 'mediator' | 'category';
  /** Whether choosing rows by their treatment would bias it. */
  needsWholeTreatment?: boolean;
  /** Whether, with two arms, it deals with missing outcomes itself. For the others they are imputed. */
  takesMissingOutcomes?: boolean;
  /** Whether its models of two arms are functions of the terms, which products with the groups of `by` can then join. */
  takesProducts?: boolean;
  /** Whether it can adjust for a category that has no columns. The others get one for each level. */
  absorbs?(options: Record<string, Literal>): boolean;
  /** What it takes on trust, beyond the graph. */
  assumptions: readonly string[];
  /** Where its cost grows faster than its rows: the size past which it refuses. */
  limit?: string;
  options: Specs;
  /** The code for two arms, and that for doses. It has each that its `treatments` call for. */
  load?(): Promise<{ fit: FitFunction<Options>; predict?: PredictFunction }>;
  loadForDoses?(): Promise<DoseEstimator<Options>>;
  /** In place of both: code that answers for any intervention. */
  loadForInterventions?(): Promise<InterventionEstimator<Options>>;
  loadForImages?(): Promise<ImageEstimator<Options>>;
  loadOverTime?(): Promise<TimeEstimator<Options>>;
}

/** Holds an estimator's `fit` to its declared options, then forgets their names for the registry. */
export function describeEstimator<Specs extends OptionSpecs>(
  descriptor: Descriptor<Specs, OptionValues<Specs>>,
): Descriptor {
  return descriptor as unknown as Descriptor;
}
