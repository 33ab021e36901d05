// A stored run, applied to new rows.
import { resolve } from 'node:path';
import { addComputed } from '../cohort/computed.js';
import { DatasetCache } from '../cohort/dataset.js';
import { chooseTable } from '../data/file-table.js';
import { forKind, workerOfRun } from '../estimators/registry.js';
import { variablesIn } from '../model/expression.js';
import { InputError } from '../model/finding.js';
import { cannotPredict } from '../questions/common/new-rows.js';
import type { Predicted } from '../questions/kind-contract.js';
import { kindOfStored, type StoredFit } from '../questions/kinds.js';
import type { UnplacedResult } from '../questions/results.js';
import type { RunContext } from '../tasks/context.js';

export async function predictRows(
  result: UnplacedResult,
  fitted: StoredFit | undefined,
  { data: path, out }: { data: string; out?: string },
  context: RunContext,
): Promise<Predicted> {
  if (!fitted)
    throw new InputError(
      'estimator-mismatch',
      `This run has one ${result.estimand} for all rows, so it cannot predict. Ask for cate, curve, counterfactual or trajectory, and run it again.`,
    );
  const {
    reading,
    computed = [],
    members: [{ encoder }],
  } = fitted;
  const table = chooseTable(await new DatasetCache().tables(resolve(path), path, reading), [
    ...encoder.columns.map(({ column }) => column),
    ...computed.flatMap(({ expression }) => variablesIn(expression)),
  ]);
  for (const computation of computed)
    await addComputed(table, computation).catch((error: unknown) => {
      // New rows need not have their treatment or their outcome.
      if (!(error instanceof InputError) || encoder.columns.some(({ variable }) => variable === computation.name))
        throw error;
    });
  const [kind, worker] = [kindOfStored(fitted), workerOfRun(result)];
  if (!worker) throw cannotPredict(result.estimator);
  const code = await kind.loadPredict();
  return code.predict(fitted, { descriptor: forKind(worker, kind.name), result, table, path, out }, context);
}
