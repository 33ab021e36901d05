import * as tf from '@tensorflow/tfjs-core';
import { resolve } from 'node:path';
import { expect } from 'vitest';
import { Random } from '../../src/stats/random.js';
import { hostArray } from '../../src/tensor/host-array.js';
import { loadNativeMachines } from '../../src/tensor/machine/native.js';
import { loadWasmMachine } from '../../src/tensor/machine/wasm.js';
import { withSession } from '../../src/tensor/session.js';
import { Step } from '../../src/tensor/step.js';

/** Without a compiler there is no addon, and the wasm build is tested alone. CI must have both. */
function nativeMachines() {
  const { CAUSEWAY_TEST_ADDON: addon, CI } = process.env;
  try {
    return loadNativeMachines(addon && resolve(addon));
  } catch (error) {
    if (addon || CI) throw error;
    return [];
  }
}

export const machines = [...nativeMachines(), ...(process.env.CAUSEWAY_TEST_ADDON ? [] : [loadWasmMachine()])];

export function normalArray(random, shape, convert = (value) => value) {
  return hostArray(
    Array.from({ length: tf.util.sizeFromShape(shape) }, () => convert(random.normal())),
    shape,
  );
}

/** One call of a step, which must be replayed unless `eager` is asked for. */
export function runOnce(body, inputs, options = {}) {
  const step = new Step(body, options);
  try {
    const outputs = step.run(inputs, new Random(1, 'noise'));
    expect(step.fallback).toBeUndefined();
    return outputs;
  } finally {
    step.dispose();
  }
}

/** Within `tolerance` of the largest expected value, or of 1. */
export function expectClose(actual, expected, tolerance, label = '') {
  expect(actual.shape, label).toEqual(expected.shape);
  const scale = expected.values.reduce(
    (most, value) => (Number.isFinite(value) ? Math.max(most, Math.abs(value)) : most),
    1,
  );
  const at = expected.values.findIndex(
    (value, i) => !Object.is(value, actual.values[i]) && !(Math.abs(value - actual.values[i]) <= tolerance * scale),
  );
  expect(at, `${label}: ${actual.values[at]} in place of ${expected.values[at]}`).toBe(-1);
}

export const quietContext = (more = {}) => ({ seed: 1, checkpoint: async () => {}, ...more });

/** A test whose tensors are freed for it. It may give `expect` the numbers of a tensor. */
export const onTensors = (body) => () =>
  withSession(quietContext(), async (session) => {
    tf.tidy(() => void body(session));
    return {};
  });

export const columnOf = (...values) => tf.tensor2d(values, [values.length, 1]);
export const numberOf = (tensor) => tensor.dataSync()[0];
export const closeTo = (values, digits = 4) => values.map((value) => expect.closeTo(value, digits));
