import { stat } from 'node:fs/promises';
import type { DatasetCache } from '../cohort/dataset.js';
import { dataFileOf, type DataLocation } from '../cohort/location.js';
import { estimators } from '../estimators/registry.js';
import type { Analysis } from '../model/analysis.js';
import { kindNamed } from '../questions/kinds.js';
import { checkData } from './inspect.js';

/** A larger table is not held in memory on the chance of a run. */
const mostBytes = 5e6;

/** Loads the code of the commonest runs, and reads and checks a small table. Images are read afresh, as a change to one is not seen. */
export async function prepareToRun(analysis: Analysis, location: DataLocation, cache: DatasetCache): Promise<void> {
  const quick = ['naive', 'regression', 'ipw', 'aipw'].map(async (name) => estimators.get(name)?.load());
  await Promise.all([kindNamed('arms').loadFit(), ...quick]);
  const file = dataFileOf(analysis.model, location);
  const hasImages = [...analysis.model.variables.values()].some(({ image }) => image);
  if (file && !hasImages && (await stat(file.path)).size <= mostBytes) await checkData(analysis, location, { cache });
}
