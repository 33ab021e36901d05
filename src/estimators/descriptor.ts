import type { Sample } from '../data/sample.js';
import type { Strategy } from '../model/analysis.js';
import type { Estimand, Literal } from '../model/model.js';
import type { OptionSpecs, OptionValues } from '../model/options.js';
import type { ArmsEstimator } from './arms/contract.js';
import type { DoseEstimator } from './doses/curves.js';
import type { ImageEstimator } from './images.js';
import type { InterventionEstimator } from './interventions.js';
import type { TimeEstimator } from './time/forecasts.js';

/** Two levels that are compared; those two among others; one continuous dose; several treatments that each have a dose; or several that are set together, some of them continuous. */
export type TreatmentKind = 'binary' | 'levels' | 'dose' | 'doses' | 'causes';

/** What an estimator's module exports, for each kind of question. */
export interface Contracts<Options = Record<string, Literal>> {
  arms: ArmsEstimator<Options>;
  /** A rule is learned from the scores of an estimator of two arms. */
  policies: never;
  doses: DoseEstimator<Options>;
  /** Code that answers for any intervention serves two arms and doses too. */
  interventions: InterventionEstimator<Options>;
  images: ImageEstimator<Options>;
  time: TimeEstimator<Options>;
}

export type KindName = keyof Contracts;

/** All that is known of an estimator without loading it. Checks, completion, docs and shared tests read this. */
export interface Capabilities<Specs extends OptionSpecs = OptionSpecs> {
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
  /** Whether it deals with missing outcomes itself. For the others they are imputed. */
  takesMissingOutcomes?: boolean;
  /** Whether it takes a survey's weights and strata, with two arms. */
  takesWeights?: boolean;
  /** Whether its models are functions of the terms, which products with the groups of `by` can then join. */
  takesProducts?: boolean;
  /** Whether it matches on the terms as they are written, and so can miss a square or a product of them. */
  matchesOnTerms?: boolean;
  /** Whether it can adjust for a category that has no columns. The others get one for each level. */
  absorbs?(options: Record<string, Literal>): boolean;
  /** What it takes on trust, beyond the graph. */
  assumptions: readonly string[];
  /** Where its cost grows faster than its rows: the size past which it refuses. */
  limit?: string;
  options: Specs;
}

export interface Loader<Kind extends KindName, Options> {
  kind: Kind;
  load(): Promise<Contracts<Options>[Kind]>;
}

export type Descriptor<Kind extends KindName = KindName> = Kind extends KindName
  ? Capabilities & Loader<Kind, Record<string, Literal>>
  : never;

/** Holds an estimator's code to its kind and its declared options, then forgets their names for the registry. */
export function describeEstimator<Kind extends KindName, Specs extends OptionSpecs>(
  descriptor: Capabilities<Specs> & Loader<Kind, OptionValues<Specs>>,
): Descriptor<Kind> {
  return descriptor as unknown as Descriptor<Kind>;
}

/** The code of an estimator that the checks have found to serve this kind. */
export function loadAs<Kind extends KindName>(kind: Kind, descriptor: Descriptor): Promise<Contracts[Kind]> {
  if (descriptor.kind !== kind) throw new Error(`The unchecked estimator ${descriptor.name} was run.`);
  return descriptor.load() as Promise<Contracts[Kind]>;
}
