import { estimators } from '../estimators/registry.js';
import { kindNamed } from '../questions/kinds.js';

/** Loads the code of the commonest runs. */
export async function prepareToRun(): Promise<void> {
  const quick = ['naive', 'regression', 'ipw', 'aipw'].map(async (name) => estimators.get(name)?.load());
  await Promise.all([kindNamed('arms').loadFit(), ...quick]);
}
