// Plain data as bytes. Numbers keep every bit, and nothing that is read is ever run.
import { createHash } from 'node:crypto';
import { Matrix } from '../stats/matrix.js';

/** JSON in which each array is a place among the `blocks`. */
export interface Packed {
  text: string;
  blocks: Uint8Array[];
}

const arrayTypes = { Float64Array, Float32Array, Int32Array, Int8Array, Uint16Array, Uint8Array };

export const digestOf = (bytes: string | Uint8Array): string => createHash('sha256').update(bytes).digest('hex');

/** Anything that JSON would change is an array whose first item says what it is; so is an array. */
export function pack(whole: unknown): Packed {
  const blocks: Uint8Array[] = [];
  const places = new Map<object, number>();
  const placeOf = (array: ArrayBufferView | ArrayBuffer): number => {
    const bytes =
      array instanceof ArrayBuffer
        ? new Uint8Array(array)
        : new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
    return places.get(array) ?? places.set(array, blocks.push(bytes) - 1).size - 1;
  };
  const plain = (value: unknown): unknown => {
    if (value === undefined) return ['undefined'];
    if (typeof value === 'number')
      return Object.is(value, -0) ? ['number', '-0'] : Number.isFinite(value) ? value : ['number', String(value)];
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (Array.isArray(value)) return ['list', Array.from(value, plain)];
    if (value instanceof Map) return ['map', Array.from(value, plain)];
    if (value instanceof Set) return ['set', Array.from(value, plain)];
    if (value instanceof Matrix) return ['matrix', value.rows, value.columns, plain(value.values)];
    if (value instanceof ArrayBuffer) return ['bytes', placeOf(value)];
    const type = Object.entries(arrayTypes).find(([, own]) => value instanceof own)?.[0];
    if (type) return [type, placeOf(value as ArrayBufferView)];
    if (typeof value !== 'object' || Object.getPrototypeOf(value) !== Object.prototype)
      throw new Error('A task holds something that is not plain data.');
    return Object.fromEntries(Object.entries(value).map(([name, own]) => [name, plain(own)]));
  };
  return { text: JSON.stringify(plain(whole)), blocks };
}

export function unpack({ text, blocks }: Packed): unknown {
  const made = new Map<number, unknown>();
  const malformed = (): Error => new Error('The data of a task are malformed.');
  const revive = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (!Array.isArray(value))
      return Object.fromEntries(Object.entries(value).map(([name, own]) => [name, revive(own)]));
    const [kind, first, columns, values] = value as [string, never, number, unknown];
    if (kind === 'undefined') return undefined;
    if (kind === 'number') return Number(first);
    if (kind === 'matrix') {
      const own = revive(values);
      if (own instanceof Float64Array && own.length === (first as number) * columns)
        return new Matrix(first, columns, own);
      throw malformed();
    }
    if (Array.isArray(first)) {
      const items = (first as unknown[]).map(revive);
      return kind === 'map' ? new Map(items as [unknown, unknown][]) : kind === 'set' ? new Set(items) : items;
    }
    if (!Number.isInteger(first) || !(first in blocks) || (kind !== 'bytes' && !Object.hasOwn(arrayTypes, kind)))
      throw malformed();
    if (made.has(first)) return made.get(first);
    // A copy, as a block may start at any byte, and may serve another batch.
    const { buffer } = new Uint8Array(blocks[first]);
    return made
      .set(first, kind === 'bytes' ? buffer : new arrayTypes[kind as keyof typeof arrayTypes](buffer))
      .get(first);
  };
  return revive(JSON.parse(text));
}

/** As one run of bytes: a line of lengths, then the text and the blocks. */
export function joined({ text, blocks }: Packed): Buffer {
  const parts = [Buffer.from(text), ...blocks];
  return Buffer.concat([Buffer.from(`${parts.map(({ length }) => length).join()}\n`), ...parts]);
}

export function split(bytes: Buffer): Packed {
  let at = bytes.indexOf('\n') + 1;
  const [text, ...blocks] = bytes
    .toString('latin1', 0, at)
    .split(',')
    .map((length) => bytes.subarray(at, (at += Number(length))));
  if (at !== bytes.length) throw new Error('The data of a task are cut short.');
  return { text: text.toString(), blocks };
}
