import type { Sample } from '../data/sample.js';
import type { Strategy } from '../model/analysis.js';
import type { BackendRequest } from '../model/backends.js';
import type { Average, Estimand, Literal } from '../model/model.js';
import type { OptionSpecs, OptionValues } from '../model/options.js';
import type { Fit } from '../model/result.js';
import type { Matrix } from '../stats/matrix.js';

/** Two levels that are compared; those two among others; one continuous dose; or several treatments that each have a dose. */
export type TreatmentKind = 'binary' | 'levels' | 'dose' | 'doses';

export interface FitContext<Options> {
  estimand: Average;
  /** Whether to give an effect for each row, and a model that can give more. */
  wantsEffects: boolean;
  options: Options;
  /** The source of every random choice. */
  seed: number;
  /** What should train any network. */
  backend?: BackendRequest;
  /** Reports the share of the fit that is done, lets other work run, and rejects once the run is cancelled. */
  checkpoint(fraction: number, detail?: string): Promise<void>;
}

export type FitFunction<Options> = (sample: Sample, context: FitContext<Options>) => Fit | Promise<Fit>;

/** Applies a fit's `model` to rows of its design. */
export type PredictFunction = (
  model: never,
  x: Matrix,
  context: Pick<FitContext<unknown>, 'seed' | 'backend' | 'checkpoint'>,
) => Float64Array | Promise<Float64Array>;

/** All that is known of an estimator without loading it. Checks, completion, docs and shared tests read this. */
export interface Descriptor<Specs extends OptionSpecs = OptionSpecs, Options = Record<string, Literal>> {
  name: string;
  title: string;
  citation: string;
  estimands: readonly Estimand[];
  treatments: readonly TreatmentKind[];
  outcomes: readonly Sample['outcomeType'][];
  strategies: readonly Strategy[];
  /** False for an estimator that ignores the adjustment set. */
  adjusts: boolean;
  /** What it takes on trust, beyond the graph. */
  assumptions: readonly string[];
  options: Specs;
  load(): Promise<{ fit: FitFunction<Options>; predict?: PredictFunction }>;
}

/** Holds an estimator's `fit` to its declared options, then forgets their names for the registry. */
export function describeEstimator<Specs extends OptionSpecs>(
  descriptor: Descriptor<Specs, OptionValues<Specs>>,
): Descriptor {
  return descriptor as unknown as Descriptor;
}
