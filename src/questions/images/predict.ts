// Writes the counterfactuals of new images.
import { mkdir, mkdtemp, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { columnsOf, UnknownColumn } from '../../data/bindings.js';
import { encode } from '../../data/design.js';
import { describeExtrapolation, readCoded } from '../../data/encoder.js';
import { pngOf } from '../../data/images/files.js';
import { pickImages } from '../../data/images/images.js';
import { readImages } from '../../data/images/read.js';
import { reasonOf } from '../../data/text.js';
import { loadAs } from '../../estimators/descriptor.js';
import { UsageError } from '../../model/finding.js';
import { indicesWhere, pick } from '../../stats/vector.js';
import type { RunContext } from '../../tasks/context.js';
import { counted } from '../../wording/phrases.js';
import type { NewRows, Predicted, StoredModels } from '../kind-contract.js';
import type { ImagesKept } from './stored.js';

const rowsAtOnce = 256;

/** The columns hold the paths of the files. Without `out`, they go to a new folder in the working directory. */
export async function predict(
  { members: [{ encoder, model }], picturing }: StoredModels & ImagesKept,
  { descriptor, table, path, out }: NewRows,
  context: RunContext,
): Promise<Predicted> {
  const { apply } = await loadAs('images', descriptor);
  const { variable, coding, treatments, levels, columns: asked } = picturing;
  const indices = columnsOf(variable, table);
  await table.load(indices.map((index) => ({ index, asWritten: indices.length === 1 })));
  const { images, isMissing, how } = await readImages(table, indices, coding, dirname(path));
  const covariates = await readCoded(table, encoder.columns);
  const own = await readCoded(table, treatments).catch((error: unknown) => {
    if (error instanceof UnknownColumn) return [];
    throw error;
  });
  const isWhole = (row: number): boolean =>
    !isMissing[row] && covariates.every(({ values }) => !Number.isNaN(values[row]));
  const [complete, lacking] = [true, false].map((wanted) => indicesWhere(table.rows, (row) => isWhole(row) === wanted));
  const unwritable = (error: unknown): never => {
    throw new UsageError(
      `The images cannot be written to ${out ?? 'the working directory'}: ${reasonOf(error)}. Name another folder with --out.`,
    );
  };
  const folder = await (
    out === undefined ? mkdtemp('counterfactuals-') : mkdir(out, { recursive: true }).then(() => out)
  ).catch(unwritable);
  const paths = asked.map(() => Array<string | null>(table.rows).fill(null));
  for (let first = 0; first < complete.length; first += rowsAtOnce) {
    const rows = complete.subarray(first, first + rowsAtOnce);
    const picked = covariates.map((series) => ({ ...series, values: pick(series.values, rows) }));
    const { outcomes } = await apply(
      model as never,
      {
        images: pickImages(images, rows),
        covariates: encode(
          encoder.features,
          (name) => picked.filter((_, i) => encoder.columns[i].variable === name),
          rows.length,
        ),
        classes: rows.map((row) => levels.indexOf(own.map(({ values }) => values[row]).join())),
      },
      asked.map(({ target }) => target),
      { ...context, checkpoint: () => context.checkpoint(first / complete.length, 'decoding') },
    );
    for (const [k, { name }] of asked.entries()) {
      // A level may hold any character, and two may differ only in those that a file's name cannot.
      const label = `${k + 1}-${name.replace(/[^\p{L}\p{N}_]+/gu, '_').slice(0, 60)}`;
      for (const [i, row] of rows.entries()) {
        const file = (paths[k][row] = join(folder, `row${row + 1}-${label}.png`));
        await writeFile(file, pngOf(pickImages(outcomes[k], [i]))).catch(unwritable);
      }
    }
  }
  return {
    columns: Object.fromEntries(asked.map(({ name }, k) => [name, paths[k]])),
    warnings: [
      ...how,
      ...(own.length === 0
        ? ['The table lacks the treatment, so each image is redrawn even for the level that it has.']
        : []),
      ...encoder.columns.flatMap((column, i) => describeExtrapolation(column, covariates[i])),
      ...(lacking.length > 0
        ? [
            `There is no answer for ${counted(lacking.length, 'row')} without an image or a covariate, the first being ${table.place(lacking[0])}.`,
          ]
        : []),
    ],
  };
}
