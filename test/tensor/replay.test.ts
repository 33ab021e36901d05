import * as tf from '@tensorflow/tfjs-core';
import { beforeEach, describe, expect, test } from 'vitest';
import { Random } from '../../src/stats/random.js';
import { mean, variance } from '../../src/stats/vector.js';
import { useMachine } from '../../src/tensor/backend/start.js';
import { hostArray } from '../../src/tensor/host-array.js';
import { perceptron } from '../../src/tensor/layers/dense.js';
import { logisticLoss } from '../../src/tensor/layers/functions.js';
import { Session } from '../../src/tensor/session.js';
import { expectClose, machines, normalArray, quietContext, runOnce } from '../support/tensors.js';
import { networks } from './networks.js';

/** Trains twice from one seed, on a new batch each step with a short one among them, and compares all outputs. */
function expectReplayToMatchEager(shape, build) {
  const [eager, replayed] = [true, false].map((isEager) => {
    const session = new Session(quietContext());
    const parameters = session.parameters();
    const step = session.step(build(session, parameters), { eager: isEager, isTraining: true });
    const random = session.random('data');
    const outputs = [0, 0, 1, 0, 0].flatMap((fewer) =>
      Object.values(step.run({ x: normalArray(random, shape.with(0, shape[0] - fewer)) }, random)),
    );
    expect(session.notes()).toEqual([]);
    const weights = parameters.snapshot();
    session.dispose();
    return [...outputs, ...weights];
  });
  eager.forEach((expected, i) => expectClose(replayed[i], expected, 1e-4));
}

describe.each(machines)('on $instructionSet', (machine) => {
  beforeEach(() => useMachine(machine));

  test.each(Object.keys(networks))('replay trains %s as eager code does', (name) => {
    expectReplayToMatchEager(networks[name].shape, (session, parameters) => {
      const network = networks[name].build(parameters);
      // With the usual epsilon, Adam takes a full step on a gradient that is only rounding error.
      const optimiser = session.adam(parameters.variables, { epsilon: 1e-3 });
      return ({ x }, noise) => ({ loss: optimiser.minimise(() => tf.mean(tf.sin(network(x, noise))), 0.01) });
    });
  });

  test('two optimisers and a weight average share one step', () => {
    expectReplayToMatchEager([7, 3], (session, parameters) => {
      const parts = ['generator', 'critic'].map((name) => parameters.part(name));
      const [generate, judge] = [perceptron(parts[0], [2, 5, 3], tf.tanh), perceptron(parts[1], [3, 5, 1], tf.elu)];
      const optimisers = parts.map(({ variables }) => session.adam(variables, { clipNorm: 0.1, weightDecay: 0.1 }));
      const average = parameters.variable('average', [2, 5]);
      return ({ x }, noise) => {
        const fake = () => judge(generate(noise.normal([x.shape[0], 2])));
        const critic = optimisers[1].minimise(
          () => tf.mean(tf.add(logisticLoss(judge(x), 1), logisticLoss(fake(), 0))),
          0.05,
        );
        const generator = optimisers[0].minimise(() => tf.mean(logisticLoss(fake(), 1)), 0.05);
        average.assign(tf.add(tf.mul(0.9, average), tf.mul(0.1, parts[0].variables[0])));
        return { critic, generator };
      };
    });
  });

  test.each([{}, { weightDecay: 0.2, clipNorm: 1.5, betas: [0.5, 0.9] }])(
    'Adam with %j follows its equations',
    (options) => {
      const { weightDecay = 0, clipNorm = Infinity, betas: [b1, b2] = [0.9, 0.999] } = options;
      const session = new Session(quietContext());
      const w = session.parameters().weights('w', [3, 7], 1);
      const optimiser = session.adam([w], options);
      const step = session.step(() => ({ loss: optimiser.minimise(() => tf.sum(tf.square(w)), 0.1) }));
      const state = Array.from(w.dataSync(), (value) => ({ value, m: 0, v: 0 }));
      for (let t = 1; t <= 8; t++) {
        step.run({}, session.random('noise'));
        const scale = Math.min(1, clipNorm / Math.hypot(...state.map(({ value }) => 2 * value)));
        for (const s of state) {
          s.m = b1 * s.m + (1 - b1) * scale * 2 * s.value;
          s.v = b2 * s.v + (1 - b2) * (scale * 2 * s.value) ** 2;
          s.value -= 0.1 * (weightDecay * s.value + s.m / (1 - b1 ** t) / (Math.sqrt(s.v / (1 - b2 ** t)) + 1e-8));
        }
      }
      expectClose(hostArray(w.dataSync()), hostArray(state.map(({ value }) => value)), 1e-5);
      session.dispose();
    },
  );
});

describe('a step', () => {
  let session;
  beforeEach(async () => {
    await useMachine(machines[0]);
    session = new Session(quietContext());
    return () => session.dispose();
  });
  const call = (step, times = 1, random = new Random(1, 'noise')) =>
    Array.from({ length: times }, () => step.run({ x: hostArray([1, 2]) }, random).y.values);

  let count = 0;
  test.each([
    ['a number from outside', ({ x }) => tf.mul(x, ++count)],
    ['a tensor made in JavaScript', ({ x }) => tf.add(x, tf.tensor([[count++], [0]]))],
    ['random numbers of its own', ({ x }) => tf.add(x, tf.randomNormal([2, 1]))],
    ['a branch', ({ x }) => (count++ % 2 ? tf.exp(x) : tf.sin(x))],
    ['a value read into JavaScript', ({ x }) => tf.div(x, tf.max(x).dataSync()[0])],
  ])('is stopped before it freezes %s', (_, body) => {
    expect(() =>
      call(
        session.step((inputs) => ({ y: body(inputs) })),
        2,
      ),
    ).toThrow('freeze');
  });

  test('that changes only late is caught when it is verified', () => {
    let rate = 1;
    const step = session.step(({ x }) => ({ y: tf.mul(x, rate) }));
    call(step, 20);
    rate = 0.5;
    expect(() => step.verify()).toThrow('freeze');
  });

  test('with an unknown kernel runs eagerly, and says so', () => {
    const step = session.step(({ x }) => ({ y: tf.cumsum(x) }));
    expect(call(step, 2).map((values) => [...values])).toEqual([
      [1, 3],
      [1, 3],
    ]);
    expect(session.notes()).toEqual([expect.stringMatching(/ran eagerly.*Cumsum/)]);
  });

  test('sees a variable that is assigned between calls', () => {
    const parameters = session.parameters();
    const w = parameters.variable('w', [], () => 2);
    const step = session.step(({ x }) => ({ y: tf.mul(x, w) }));
    call(step);
    parameters.restore([hostArray([5], [])]);
    expect([...call(step)[0]]).toEqual([5, 10]);
  });

  test('draws new noise in each call, with the right moments', () => {
    const [first, second] = call(
      session.step((_, noise) => ({ y: noise.normal([50_000]) })),
      2,
    ).map((values) => Float64Array.from(values));
    expect(Math.abs(mean(first))).toBeLessThan(0.015);
    expect(Math.abs(variance(first) - 1)).toBeLessThan(0.02);
    expect(Math.abs(mean(first.map((value, i) => value * second[i])))).toBeLessThan(0.015);
  });

  test('drops out only in training, and keeps the mean', () => {
    const [trained, plain] = [true, false].map(
      (isTraining) =>
        runOnce((_, noise) => ({ y: noise.dropout(tf.ones([40_000]), 0.25) }), {}, { isTraining }).y.values,
    );
    expect(new Set(plain)).toEqual(new Set([1]));
    expect(new Set(trained)).toEqual(new Set([0, Math.fround(4 / 3)]));
    expect(Math.abs(mean(trained) - 1)).toBeLessThan(0.01);
  });
});
