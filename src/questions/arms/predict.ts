import { loadAs } from '../../estimators/descriptor.js';
import { within } from '../../stats/inference/contrasts.js';
import type { RunContext } from '../../tasks/context.js';
import { answerEachRow, cannotPredict, readInputs } from '../common/new-rows.js';
import type { NewRows, Predicted, StoredModels } from '../kind-contract.js';
import type { ArmsKept } from './stored.js';

export async function predict(
  fitted: StoredModels & ArmsKept,
  { descriptor, result, table }: NewRows,
  context: RunContext,
): Promise<Predicted> {
  const { predict: apply } = await loadAs('arms', descriptor);
  if (!apply) throw cannotPredict(descriptor.name);
  const { largestEffect = result.event === undefined ? Infinity : 1 } = fitted;
  return answerEachRow(fitted, table, await readInputs(fitted, table), ['effect'], async ({ rows, designs }) => {
    const effects = new Float64Array(rows.length);
    for (const { model, x } of designs)
      (await apply(model, x, context)).forEach((effect, row) => (effects[row] += effect / designs.length));
    return Array.from(effects, (effect) => ({ effect: within([-largestEffect, largestEffect], effect) }));
  });
}
