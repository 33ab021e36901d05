import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Matrix } from '../../src/stats/matrix.js';
import { taskKinds } from '../../src/study/task-kinds.js';
import { joined, pack, split, unpack } from '../../src/tasks/codec.js';

const again = (value) => unpack(split(joined(pack(value))));

test('plain data come back exactly', () => {
  fc.assert(
    fc.property(fc.anything({ withMap: true, withSet: true }), (value) => void expect(again(value)).toEqual(value)),
  );
  const values = Float64Array.of(0.1, -0, NaN, 4);
  const value = {
    part: values.subarray(1, 3),
    matrix: new Matrix(2, 2, values),
    same: values,
    odd: [-0, -Infinity, undefined],
    bytes: Uint8Array.of(1).buffer,
  };
  expect(again(value)).toStrictEqual(value);
  expect(pack(value).blocks).toHaveLength(3);
});

test('code is not packed, and nothing but data is unpacked', () => {
  for (const value of [() => 1, new Date(), { nested: [Symbol('a')] }])
    expect(() => pack(value)).toThrow('not plain data');
  for (const text of ['["constructor",0]', '["Float64Array",7]', '["matrix",9,9,["Float64Array",0]]'])
    expect(() => unpack({ text, blocks: [new Uint8Array(8)] })).toThrow('malformed');
  expect(Object.getPrototypeOf(unpack({ text: '{"__proto__":{"a":1}}', blocks: [] }))).toBe(Object.prototype);
  expect(() => split(joined(pack(Float64Array.of(1))).subarray(0, -1))).toThrow('cut short');
});

test('each kind of task is listed under its own name', async () => {
  for (const [name, load] of taskKinds) expect((await load()).name).toBe(name);
});
