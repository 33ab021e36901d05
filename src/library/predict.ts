import { resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { analyse } from '../../language/analyse.js';
import { encode } from '../data/design.js';
import { describeExtrapolation, indexOfColumn, recode } from '../data/encoder.js';
import { chooseTable } from '../data/file-table.js';
import type { Series } from '../data/series.js';
import { estimators } from '../estimators/registry.js';
import { InputError } from '../model/finding.js';
import { textAt } from '../model/source.js';
import { counted } from '../model/wording.js';
import { indicesWhere, pick } from '../stats/vector.js';
import { backendRequestOf } from '../study/backend.js';
import { DatasetCache } from '../study/dataset.js';
import { describeGaps, gapsIn } from '../study/rows.js';
import { openRun, type StoredRun } from '../study/store.js';
import type { RunOptions } from './run.js';

export interface PredictOptions extends Pick<RunOptions, 'backend' | 'tensorflowPath' | 'signal'> {
  /** The file of new rows. */
  data: string;
}

export interface Prediction {
  column: 'effect';
  /** One for each row of the file; null where a value that it needs is missing. */
  values: (number | null)[];
  warnings: string[];
}

/** Applies a stored run to new rows. A fault of the run or of the rows throws an `InputError`. */
export async function predict(path: string, options: PredictOptions): Promise<Prediction> {
  const { run, fitted } = await openRun(path);
  const { estimand, estimator, seed } = run.result;
  const apply = (await estimators.get(estimator)?.load())?.predict;
  if (!fitted || !apply)
    throw new InputError(
      'estimator-mismatch',
      `The run in ${path} has one ${estimand} for all rows, so it cannot predict. Ask for cate, and run it again.`,
    );

  const { columns } = fitted.members[0].encoder;
  const tables = await new DatasetCache().tables(resolve(options.data), options.data, fitted.reading);
  const table = chooseTable(
    tables,
    columns.map(({ column }) => column),
  );
  await table.load(
    columns.map((coding) => ({ index: indexOfColumn(coding, table), asWritten: coding.levels !== undefined })),
  );
  const series = columns.map((coding) => recode(coding, table));
  const complete = indicesWhere(table.rows, (row) => series.every(({ values }) => !Number.isNaN(values[row])));
  const seriesOf = (variable: string): Series[] =>
    series.flatMap((own, i) =>
      columns[i].variable === variable ? { ...own, values: pick(own.values, complete) } : [],
    );
  const byVariable = new Map(columns.map(({ variable }) => [variable, seriesOf(variable)]));

  const context = {
    seed,
    backend: backendRequestOf({ ...options, modelPath: path }),
    checkpoint: async (): Promise<void> => setImmediate(undefined, { signal: options.signal }),
  };
  const values = Array<number | null>(table.rows).fill(null);
  for (const { encoder, model } of complete.length > 0 ? fitted.members : []) {
    const predicted = await apply(
      model as never,
      encode(encoder.features, (variable) => byVariable.get(variable) ?? [], complete.length),
      context,
    );
    complete.forEach((row, i) => (values[row] = (values[row] ?? 0) + predicted[i] / fitted.members.length));
  }
  const overflow = values.findIndex((value) => !Number.isFinite(value ?? 0));
  if (overflow >= 0)
    throw new InputError('bad-value', `The values in ${table.place(overflow)} are too extreme to predict from.`);

  const lacking = table.rows - complete.length;
  const warnings = [
    ...(lacking > 0
      ? [
          `There is no answer for ${counted(lacking, 'row')} with missing values: ${describeGaps(gapsIn(series, indicesWhere(table.rows)))}.`,
        ]
      : []),
    ...columns.flatMap((coding, i) => describeExtrapolation(coding, series[i])),
    ...describeSelection(run),
  ];
  return { column: 'effect', values, warnings };
}

function describeSelection({ model: { text }, result }: StoredRun): string[] {
  const where = analyse(text).model.estimates.find(({ name }) => name.value === result.estimate)?.where;
  return where ? [`The run was fitted ${textAt(text, where.span)}. For other rows its answer may not hold.`] : [];
}
