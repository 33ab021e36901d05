import * as tf from '@tensorflow/tfjs-core';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { Random } from '../../src/stats/random.js';
import { lowerings } from '../../src/tensor/backend/kernels.js';
import { useMachine } from '../../src/tensor/backend/start.js';
import { hostArray } from '../../src/tensor/host-array.js';
import { ownKernels } from '../../src/tensor/lowering/training.js';
import { noiseKey, uniformNoise } from '../../src/tensor/noise.js';
import { expectClose, machines, normalArray, runOnce } from '../support/tensors.js';
import { cases } from './kernel-cases.js';

const stepOf = ([shapes, op], seed) => {
  const random = new Random(seed, 'inputs');
  const inputs = Object.fromEntries(shapes.map((shape, i) => [i, normalArray(random, shape)]));
  return [(tensors) => ({ out: op(...shapes.map((_, i) => tensors[i])) }), inputs];
};

// The reference is the cpu back end of TensorFlow.js: plain loops in JavaScript.
test.each(Object.keys(cases))('%s agrees with plain loops on every build, eager and replayed', async (name) => {
  const property = fc.asyncProperty(cases[name], fc.nat(), async (call, seed) => {
    const step = stepOf(call, seed);
    await tf.setBackend('cpu');
    const expected = runOnce(...step).out;
    for (const machine of machines) {
      await useMachine(machine);
      for (const eager of [true, false])
        expectClose(runOnce(...step, { eager }).out, expected, 1e-5, machine.instructionSet);
    }
  });
  await fc.assert(property, { numRuns: 40 });
});

test('the cases reach every kernel', async () => {
  await useMachine(machines[0]);
  const runKernel = vi.spyOn(tf.engine(), 'runKernel');
  for (const arbitrary of Object.values(cases))
    for (const call of fc.sample(arbitrary, 3)) runOnce(...stepOf(call, 1), { eager: true });
  const kernelNames = runKernel.mock.calls.map(([name]) => name);
  runKernel.mockRestore();
  expect([...lowerings.keys()].filter((name) => !kernelNames.includes(name))).toEqual(Object.values(ownKernels));
});

describe.each(machines)('on $instructionSet', (machine) => {
  const sweep = (from, to) => Array.from({ length: 4001 }, (_, i) => from + ((to - from) * i) / 4000);
  const tiny = sweep(-30, 0).flatMap((power) => [10 ** power, -(10 ** power)]);
  const apply = async (name, values) => {
    await useMachine(machine);
    return runOnce(({ x }) => ({ y: tf[name](x) }), { x: hostArray(values) }).y.values;
  };

  test.each([
    ['exp', Math.exp, sweep(-87, 88)],
    ['log', Math.log, sweep(-37, 38).map((power) => 10 ** power)],
    ['log1p', Math.log1p, [...tiny.filter((x) => x > -1), ...sweep(0, 1e6)]],
    ['tanh', Math.tanh, [...tiny, ...sweep(-50, 50)]],
    ['sigmoid', (x) => 1 / (1 + Math.exp(-x)), sweep(-80, 100)],
    ['softplus', (x) => Math.log1p(Math.exp(x)), sweep(-80, 200)],
    ['elu', (x) => (x > 0 ? x : Math.expm1(x)), [...tiny, ...sweep(-200, 5)]],
  ])('%s has a relative error under 1e-6 over its range', async (name, exact, values) => {
    const computed = await apply(name, values);
    const errors = values.map(
      (x, i) => Math.abs(computed[i] - exact(Math.fround(x))) / (Math.abs(exact(Math.fround(x))) || 1),
    );
    expect(Math.max(...errors)).toBeLessThan(1e-6);
  });

  test.each(['sin', 'cos'])('%s is right far from zero', async (name) => {
    const values = sweep(-10_000, 10_000);
    expectClose(hostArray(await apply(name, values)), hostArray(values.map((x) => Math[name](Math.fround(x)))), 1e-6);
  });

  test.each('exp log log1p sqrt sin tanh sigmoid softplus elu relu leakyRelu abs sum mean max min softmax'.split(' '))(
    '%s lets a NaN through',
    async (name) => {
      expect([...(await apply(name, [1, NaN, 2]))]).toContainEqual(NaN);
    },
  );

  test('an index out of range is an error', async () => {
    await useMachine(machine);
    const pick = (index) =>
      runOnce(({ x, at }) => ({ y: tf.gather(x, tf.cast(at, 'int32')) }), {
        x: hostArray([4, 5]),
        at: hostArray([index], [1]),
      });
    expect([...pick(1).y.values]).toEqual([5]);
    for (const index of [-1, 2, 1e9, NaN]) expect(() => pick(index)).toThrow('out of range');
  });

  test.each([1, 17, 1001])('%i noise values are those of the JavaScript generator', async (count) => {
    await useMachine(machine);
    const { values } = runOnce((_, noise) => ({ u: noise.uniform([count]) }), {}).u;
    expect(values).toEqual(uniformNoise(noiseKey(new Random(1, 'noise')).values, 0, count));
  });
});
