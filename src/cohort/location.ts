import { dirname, resolve } from 'node:path';
import type { Model } from '../model/model.js';

export interface DataLocation {
  /** The model file, against which its `data` path is resolved. */
  modelPath: string;
  /** A file to read in place of the model's own, resolved against the working directory. */
  dataPath?: string;
}

/** The file to read, and how the user wrote it. Undefined when the data are simulated or not named. */
export function dataFileOf(
  { data }: Model,
  { modelPath, dataPath }: DataLocation,
): { path: string; shown: string } | undefined {
  if (dataPath !== undefined) return { path: resolve(dataPath), shown: dataPath };
  if (!data || data.isSimulated) return undefined;
  return { path: resolve(dirname(modelPath), data.path.value.replaceAll('\\', '/')), shown: data.path.value };
}
