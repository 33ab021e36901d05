import { tabulate } from '../stats/vector.js';
import { sizeOf } from './program/view.js';

/** Values in JavaScript's own memory. The first axis of a data set is its rows. */
export interface HostArray {
  shape: number[];
  values: Float32Array;
}

export type HostArrays<Name extends string = string> = Record<Name, HostArray>;

/** A column of a data set. Images stay bytes until a batch is picked. */
export interface DataArray {
  shape: number[];
  values: Float32Array | Uint8Array;
}

export function hostArray(values: ArrayLike<number>, shape: number[] = [values.length, 1]): HostArray {
  if (values.length !== sizeOf(shape)) throw new Error(`${values.length} values do not fill [${shape.join()}].`);
  return { shape, values: values instanceof Float32Array ? values : Float32Array.from(values) };
}

export function rowsIn(data: Record<string, DataArray>): number {
  const counts = new Set(Object.values(data).map(({ shape }) => shape[0]));
  if (counts.size !== 1) throw new Error('The arrays of a data set must have the same number of rows.');
  return [...counts][0];
}

/** Picks rows of a data set. Each batch is written over the last, so that a step allocates nothing. */
export class Batcher<Name extends string> {
  private readonly room: Record<string, Float32Array | undefined> = {};

  constructor(private readonly data: Record<Name, DataArray>) {}

  pick(rows: Int32Array): HostArrays<Name> {
    const batch: HostArrays = {};
    for (const [name, { shape, values }] of Object.entries<DataArray>(this.data)) {
      const width = sizeOf(shape.slice(1));
      let room = this.room[name];
      if (!room || room.length < rows.length * width) room = this.room[name] = new Float32Array(rows.length * width);
      for (let i = 0, at = 0; i < rows.length; i++) {
        const start = rows[i] * width;
        if (width < 64) for (let j = 0; j < width; j++) room[at++] = values[start + j];
        else room.set(values.subarray(start, start + width), i * width);
      }
      batch[name] = { shape: shape.with(0, rows.length), values: room.subarray(0, rows.length * width) };
    }
    return batch;
  }
}

/** Columns side by side. With none there is one of zeros, as a network needs an input. */
export function hostColumns(columns: ArrayLike<number>[], rows: number): HostArray {
  const width = Math.max(columns.length, 1);
  const values = new Float32Array(rows * width);
  columns.forEach((column, j) => {
    for (let row = 0; row < rows; row++) values[row * width + j] = column[row];
  });
  return { shape: [rows, width], values };
}

export function columnsOfHost({ shape: [rows, width], values }: HostArray): Float64Array[] {
  return Array.from({ length: width }, (_, j) => tabulate(rows, (row) => values[row * width + j]));
}
