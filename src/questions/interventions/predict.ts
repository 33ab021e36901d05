import { loadAs } from '../../estimators/descriptor.js';
import type { RunContext } from '../../tasks/context.js';
import { answerEachRow, cannotPredict, readInputs } from '../common/new-rows.js';
import type { NewRows, Predicted, StoredModels } from '../kind-contract.js';
import type { InterventionsKept } from './stored.js';

export async function predict(
  fitted: StoredModels & InterventionsKept,
  { descriptor, table }: NewRows,
  context: RunContext,
): Promise<Predicted> {
  const { apply } = await loadAs('interventions', descriptor);
  if (!apply) throw cannotPredict(descriptor.name);
  const { columns } = fitted.intervening;
  const [names, interventions] = [columns.map(({ name }) => name), columns.map(({ intervention }) => intervention)];
  return answerEachRow(fitted, table, await readInputs(fitted, table), names, async ({ variables, designs }) => {
    const answers = await apply(designs[0].model, variables, interventions, context);
    return Array.from(answers[0], (_, row) => Object.fromEntries(names.map((name, i) => [name, answers[i][row]])));
  });
}
