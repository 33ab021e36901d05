import { answerEachRow, readInputs } from '../common/new-rows.js';
import type { NewRows, Predicted, StoredModels } from '../kind-contract.js';
import { treatedBy } from './rules.js';
import type { PoliciesKept } from './stored.js';

export async function predict(fitted: StoredModels & PoliciesKept, { table }: NewRows): Promise<Predicted> {
  return answerEachRow(fitted, table, await readInputs(fitted, table), ['treat'], ({ rows, variables }) => {
    const treats = treatedBy(fitted.rule, [...variables.values()].flat());
    return Promise.resolve(Array.from(rows, (_, row) => ({ treat: treats(row) })));
  });
}
