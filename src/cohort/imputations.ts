import type { Feature } from '../data/design.js';
import type { Fit } from '../estimators/arms/contract.js';
import type { Descriptor } from '../estimators/descriptor.js';
import type { Literal } from '../model/model.js';
import type { Result } from '../questions/results.js';
import type { Range } from '../stats/inference/contrasts.js';
import type { Fitted } from '../store/runs.js';
import type { Cohort, FlatCohort } from '../study/cohort.js';
import type { RunContext } from '../tasks/context.js';
import type { Completion } from './measure.js';

export interface Setting extends RunContext {
  options: Record<string, Literal>;
  imputations: number;
  /** Only the value and its error are wanted, as when a check fits again. */
  isBrief?: boolean;
}

/** One estimator's work on all the completed data sets. */
export interface Fits {
  fit: Omit<Fit, 'scores' | 'effects' | 'model' | 'warnings'>;
  /** The parts of a result that only this kind of question has. */
  fields: Partial<Result>;
  /** The values that the answer can have. */
  range?: Range;
  warnings?: string[];
  /** What is stored: a model for each imputation, and CSV files by name. */
  models: { features: Feature[]; model: object }[];
  dosing?: Fitted['dosing'];
  /** For a model that reads whole variables in place of a design: their names, and what it is asked of new rows. */
  intervening?: NonNullable<Fitted['intervening']> & { inputs: string[] };
  picturing?: Fitted['picturing'];
  tables?: Record<string, string | Uint8Array>;
}

/** Each completed data set, to spread over the sample, with its share of the progress. */
export async function* completions(
  { sample, imputation }: FlatCohort,
  setting: Setting,
): AsyncGenerator<{ completion: Completion; checkpoint: RunContext['checkpoint'] }> {
  const { imputations: count, seed } = setting;
  const { covariates, outcome, system } = sample;
  for (let i = 0; i < count; i++) {
    const checkpoint: RunContext['checkpoint'] = (fraction, detail) =>
      setting.checkpoint((i + fraction) / count, count > 1 ? `imputation ${i + 1} of ${count}` : detail);
    await checkpoint(0);
    yield {
      checkpoint,
      completion: count > 1 && imputation ? imputation.draw(seed, i) : { covariates, outcome, system },
    };
  }
}

/** Whether it is given the rows without an outcome as they are. It would not see the auxiliary variables, which imputation does. */
export function takesMissingOutcomes(descriptor: Descriptor, { kind, imputation }: Cohort): boolean {
  return kind === 'binary' && descriptor.takesMissingOutcomes === true && !imputation?.auxiliaries.length;
}
