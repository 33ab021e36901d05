import type { Completion, RowAccount } from '../../cohort/measure.js';
import type { RunContext } from '../../tasks/context.js';
import type { FitSetting } from '../kind-contract.js';

/** Each completed data set, to spread over the sample, with its share of the progress. */
export async function* completions(
  { sample, imputation }: RowAccount,
  setting: FitSetting,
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
