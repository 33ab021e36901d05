import { parquetMetadata, parquetRead, parquetSchema, type FileMetaData } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { InputError, messageOf } from '../../model/finding.js';
import { limits } from '../../model/limits.js';
import { fromFloat32 } from '../cells/numbers.js';
import { tidy } from '../cells/text.js';
import { columnOfValues } from './builders.js';
import { requireSize, unreadable, type ColumnRequest, type Columns, type Reader } from './source.js';

export const readParquet: Reader = async (file, options) => {
  const guarded = async <Value>(work: () => Value | Promise<Value>): Promise<Value> => {
    try {
      return await work();
    } catch (error) {
      throw error instanceof InputError
        ? error
        : unreadable(`${file.shown} is not a Parquet file that can be read (${messageOf(error)}).`);
    }
  };
  const bytes = new Uint8Array(await file.whole()).buffer;
  const metadata: FileMetaData = await guarded(() => parquetMetadata(bytes));
  const fields = await guarded(() => parquetSchema(metadata).children.map(({ element }) => element));
  const rows = Number(metadata.num_rows);

  async function read(requests: ColumnRequest[]): Promise<Columns> {
    requireSize(file.shown, rows, fields.length, requests.length);
    if (metadata.row_groups.reduce((total, group) => total + Number(group.total_byte_size), 0) > limits.streamedBytes)
      throw file.tooLarge(limits.streamedBytes);
    const columns = [];
    for (const { index } of requests) {
      const { name, type, scale } = fields[index];
      const values = Array<unknown>(rows);
      // A decimal arrives multiplied by a power of ten, which leaves it a last digit off.
      const exact = (value: number): number =>
        type === 'FLOAT' ? fromFloat32(value) : scale ? Number(value.toFixed(scale)) : value;
      await parquetRead({
        file: bytes,
        metadata,
        compressors,
        columns: [name],
        onChunk({ columnData, rowStart }) {
          for (let row = 0; row < columnData.length; row++) {
            const value: unknown = columnData[row];
            values[rowStart + row] = typeof value === 'number' ? exact(value) : value;
          }
        },
      });
      columns.push(columnOfValues(tidy(name), rows, (row) => values[row], options));
    }
    return { rows, columns };
  }
  return [
    {
      header: fields.map(({ name }) => tidy(name)),
      how: ['It is a Parquet file.'],
      read: (requests) => guarded(() => read(requests)),
    },
  ];
};
