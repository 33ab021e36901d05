import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, test } from 'vitest';
import { hostArray } from '../../src/tensor/host-array.js';
import { perceptron } from '../../src/tensor/layers/dense.js';
import { constant, cosineDecay, ramp } from '../../src/tensor/schedules.js';
import { withSession } from '../../src/tensor/session.js';
import { train } from '../../src/tensor/train.js';
import { machines, normalArray, quietContext } from '../support/tensors.js';

/** Learns y = 3x + noise, and hands the trained network to `then`. */
function learn(
  { context = {}, plan = {}, rows = 100, noise = 0, widths = [1, 1], rate = constant(0.1), validated = false },
  then = () => ({}),
) {
  return withSession(quietContext(context), async (session) => {
    const random = session.random('data');
    const x = normalArray(random, [rows, 1]);
    const y = hostArray(x.values.map((value) => 3 * value + noise * random.normal()));
    const parameters = session.parameters();
    const network = perceptron(parameters, widths, tf.elu);
    const optimiser = session.adam(parameters.variables);
    const loss = (batch) => tf.mean(tf.squaredDifference(network(batch.x), batch.y));
    const curve = await train(session, {
      data: { x, y },
      parameters,
      schedules: { rate },
      update: (batch) => ({ loss: optimiser.minimise(() => loss(batch), batch.rate) }),
      validation: validated ? { loss, patience: 5 } : undefined,
      epochs: 60,
      batch: 16,
      ...plan,
    });
    return { curve, weights: parameters.snapshot(), ...(await then({ session, parameters, network })) };
  });
}

describe.each([...new Set(machines.map(({ backend }) => backend))])('on %s', (choice) => {
  const context = { backend: { choice } };

  test('a line is learned, and the result names the back end', async () => {
    const { backend, y } = await learn({ context, rate: cosineDecay(0.2, 0.1) }, ({ session, network }) =>
      session.predict({ x: hostArray([-1, 0, 1, 2, 3]) }, ({ x }) => ({ y: network(x) }), 2),
    );
    expect(backend).toBe(choice);
    expect([...y.values]).toEqual([-3, 0, 3, 6, 9].map((value) => expect.closeTo(value, 3)));
  });

  test('the seed fixes the weights', async () => {
    const weightsFor = async (seed) =>
      (await learn({ context: { ...context, seed }, widths: [1, 17, 1], noise: 1 })).weights;
    expect(await weightsFor(4)).toEqual(await weightsFor(4));
    expect(await weightsFor(4)).not.toEqual(await weightsFor(5));
  });

  test('memory is flat over 10,000 steps, and all is freed at the end', async () => {
    await learn({ context });
    const { heap } = tf.backend();
    const measure = () =>
      [heap.used, heap.machine.floats.length, tf.memory().numTensors, tf.backend().numDataIds()].join();
    const [before, seen] = [measure(), []];
    await learn({
      context,
      widths: [1, 17, 1],
      rows: 160,
      plan: { epochs: 1000 },
      rate: () => seen.push(measure()) && 0.001,
    });
    expect(seen).toHaveLength(10_000);
    expect(new Set(seen.slice(1)).size).toBe(1);
    expect(measure()).toBe(before);
  });
});

test('training stops early, and keeps the weights of its best epoch', async () => {
  const settings = { widths: [1, 64, 64, 1], noise: 3, rate: constant(0.01), validated: true };
  const { curve, weights } = await learn(settings);
  const losses = curve.losses.map(({ validation }) => validation);
  expect(curve.bestEpoch).toBe(losses.indexOf(Math.min(...losses)) + 1);
  expect(losses).toHaveLength(curve.bestEpoch + 5);
  expect(weights).toEqual((await learn({ ...settings, plan: { epochs: curve.bestEpoch } })).weights);
});

test('schedules have their stated shapes', () => {
  expect([0, 0.25, 0.5, 1].map(ramp(1, 3, 0.5))).toEqual([1, 2, 3, 3]);
  expect([0.1, 0.2, 0.6, 1].map(cosineDecay(2, 0.2))).toEqual([1, 2, 1, 0].map((value) => expect.closeTo(value)));
});

test('a diverging loss is a clear error', async () => {
  await expect(learn({ widths: [1, 8, 8, 1], rate: constant(1e12) })).rejects.toThrow(
    /diverged in epoch 1.*Lower the rate/,
  );
});

test('cancelling stops training, frees it, and leaves the back end usable', async () => {
  await learn({});
  const tensors = tf.memory().numTensors;
  const fractions = [];
  const checkpoint = async (fraction) => {
    if (fractions.push(fraction) === 3) throw new Error('cancelled');
  };
  await expect(learn({ context: { checkpoint }, plan: { epochs: 1e7 } })).rejects.toThrow('cancelled');
  expect(fractions[2]).toBeGreaterThan(fractions[0]);
  expect(tf.memory().numTensors).toBe(tensors);
  expect((await learn({})).curve.losses).toHaveLength(60);
});

test('saved weights load into a network of the same design, and no other', async () => {
  const { saved, weights } = await learn({ widths: [1, 5, 1] }, async ({ parameters }) => ({
    saved: await parameters.save(),
  }));
  const loadInto = (widths, from = saved) =>
    learn({ widths, context: { seed: 9 } }, ({ parameters }) => {
      parameters.load(from);
      return { weights: parameters.snapshot() };
    });
  expect((await loadInto([1, 5, 1])).weights).toEqual(weights);
  await expect(loadInto([1, 6, 1])).rejects.toThrow('[1, 5] where the network has kernel_0 [1, 6]');
  await expect(loadInto([1, 5, 1], { ...saved, data: saved.data.slice(4) })).rejects.toThrow('bytes');
});
