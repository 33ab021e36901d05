// Applies stored models to new rows, each of which is answered on its own.
import { describeGaps, gapsIn } from '../../cohort/rows.js';
import { encode } from '../../data/design.js';
import { describeExtrapolation, readCoded } from '../../data/encoder.js';
import type { FileTable } from '../../data/file-table.js';
import type { Series } from '../../data/series.js';
import type { Variables } from '../../data/system.js';
import type { Literal } from '../../model/expression.js';
import { InputError } from '../../model/finding.js';
import type { Matrix } from '../../stats/matrix.js';
import { indicesWhere, pick } from '../../stats/vector.js';
import { counted } from '../../wording/phrases.js';
import type { Predicted, StoredModels } from '../kind-contract.js';

/** Some complete rows of the table: their columns by variable, and each stored model with its design of them. */
export interface Block {
  rows: Int32Array;
  variables: Variables;
  designs: { model: never; x: Matrix }[];
}

export type RowAnswer = Record<string, Literal | null | undefined>;

/** Rows whose curves are in memory together. */
const rowsAtOnce = 20_000;

export function cannotPredict(estimator: string): InputError {
  return new InputError('unknown-estimator', `This release cannot predict with ${estimator}.`);
}

/** `series` are the table's columns that the models read. */
export async function answerEachRow(
  { members }: StoredModels,
  table: FileTable,
  series: Series[],
  names: string[],
  answersOf: (block: Block) => Promise<RowAnswer[]>,
): Promise<Predicted> {
  const { columns: codings } = members[0].encoder;
  const complete = indicesWhere(table.rows, (row) => series.every(({ values }) => !Number.isNaN(values[row])));
  const columns = Object.fromEntries(names.map((name) => [name, Array<Literal | null>(table.rows).fill(null)]));
  for (let first = 0; first < complete.length; first += rowsAtOnce) {
    const rows = complete.subarray(first, first + rowsAtOnce);
    const picked = series.map((own) => ({ ...own, values: pick(own.values, rows) }));
    const seriesOf = (variable: string): Series[] => picked.filter((_, i) => codings[i].variable === variable);
    const answers = await answersOf({
      rows,
      variables: new Map(codings.map(({ variable }) => [variable, seriesOf(variable)])),
      designs: members.map(({ encoder, model }) => ({
        model: model as never,
        x: encode(encoder.features, seriesOf, rows.length),
      })),
    });
    rows.forEach((row, i) => {
      for (const name of names) {
        const value = (columns[name][row] = answers[i][name] ?? null);
        if (typeof value === 'number' && !Number.isFinite(value))
          throw new InputError('bad-value', `The values in ${table.place(row)} are too extreme to predict from.`);
      }
    });
  }
  const lacking = table.rows - complete.length;
  const gaps =
    lacking > 0
      ? [
          `There is no answer for ${counted(lacking, 'row')} with missing values: ${describeGaps(gapsIn(series, indicesWhere(table.rows)))}.`,
        ]
      : [];
  return { columns, warnings: [...gaps, ...codings.flatMap((coding, i) => describeExtrapolation(coding, series[i]))] };
}

export function readInputs({ members }: StoredModels, table: FileTable): Promise<Series[]> {
  return readCoded(table, members[0].encoder.columns);
}
