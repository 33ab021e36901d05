// A stored run, applied to new rows.
import { resolve } from 'node:path';
import { DatasetCache } from '../cohort/dataset.js';
import { chooseTable } from '../data/file-table.js';
import { forKind, workerOfRun } from '../estimators/registry.js';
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
  const table = chooseTable(
    await new DatasetCache().tables(resolve(path), path, fitted.reading),
    fitted.members[0].encoder.columns.map(({ column }) => column),
  );
  const [kind, worker] = [kindOfStored(fitted), workerOfRun(result)];
  if (!worker) throw cannotPredict(result.estimator);
  const code = await kind.loadPredict();
  return code.predict(fitted, { descriptor: forKind(worker, kind.name), result, table, path, out }, context);
}
