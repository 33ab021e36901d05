import { dirname, resolve } from 'node:path';
import { UsageError } from '../model/finding.js';
import { backendChoices, type BackendChoice, type BackendRequest } from '../tasks/context.js';
import { distFile } from '../tasks/dist-file.js';
import { listOf } from '../wording/phrases.js';

export interface BackendOptions {
  /** When these are absent, CAUSEWAY_BACKEND and CAUSEWAY_TENSORFLOW_PATH apply. */
  backend?: BackendChoice;
  tensorflowPath?: string;
}

export function backendRequestOf({
  backend,
  tensorflowPath,
  modelPath,
}: BackendOptions & { modelPath: string }): BackendRequest {
  const named = backend ?? (process.env.CAUSEWAY_BACKEND || 'auto');
  const choice = backendChoices.find((candidate) => candidate === named);
  if (!choice) throw new UsageError(`There is no back end ${named}. Use ${listOf(backendChoices, 'or')}.`);
  return {
    choice,
    tensorflowPath: tensorflowPath ?? (process.env.CAUSEWAY_TENSORFLOW_PATH || undefined),
    projects: [resolve(dirname(modelPath)), distFile('.')],
  };
}
