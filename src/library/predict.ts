import { setImmediate } from 'node:timers/promises';
import { analyse } from '../../language/analyse.js';
import type { Literal } from '../model/model.js';
import { textAt } from '../model/source.js';
import { openRun } from '../store/runs.js';
import { backendRequestOf } from '../study/backend.js';
import { predictRows } from '../study/predict.js';
import type { RunOptions } from './options.js';

export interface PredictOptions extends Pick<RunOptions, 'backend' | 'tensorflowPath' | 'signal' | 'onProgress'> {
  /** The file of new rows. */
  data: string;
  /** The folder for counterfactual images. By default a new one is made in the working directory. */
  out?: string;
}

export interface Prediction {
  /** By name, with a value for each row of the file. It is null where something that it needs is missing. */
  columns: Record<string, (Literal | null)[]>;
  warnings: string[];
}

/** Applies a stored run to new rows. A fault of the run or of the rows throws an `InputError`. */
export async function predict(path: string, options: PredictOptions): Promise<Prediction> {
  const { run, fitted } = await openRun(path);
  const { columns, warnings } = await predictRows(run.result, fitted, options, {
    seed: run.result.seed,
    backend: backendRequestOf({ ...options, modelPath: path }),
    checkpoint: (fraction, message = 'predicting') => {
      options.onProgress?.({ fraction, message });
      return setImmediate(undefined, { signal: options.signal });
    },
  });
  const { text } = run.model;
  const where = analyse(text).model.estimates.find(({ name }) => name.value === run.result.estimate)?.where;
  return {
    columns,
    warnings: [
      ...warnings,
      ...(where ? [`The run was fitted ${textAt(text, where.span)}. For other rows its answer may not hold.`] : []),
    ],
  };
}
