import * as tf from '@tensorflow/tfjs-core';
import { describe, expect, test } from 'vitest';
import { Random } from '../../src/stats/random.js';
import { dot } from '../../src/stats/vector.js';
import { useMachine } from '../../src/tensor/backend/start.js';
import { hostArray } from '../../src/tensor/host-array.js';
import { causalConvolution } from '../../src/tensor/layers/sequences.js';
import { groupNormalisation, unfoldPixels } from '../../src/tensor/layers/images.js';
import { pairwiseSquaredDistances } from '../../src/tensor/layers/functions.js';
import { Parameters } from '../../src/tensor/parameters.js';
import { expectClose, machines, normalArray, runOnce } from '../support/tensors.js';
import { networks } from './networks.js';

describe.each([machines[0], machines.at(-1)])('on $instructionSet', (machine) => {
  test.each(Object.keys(networks))('the gradient of %s matches finite differences', async (name) => {
    await useMachine(machine);
    const random = new Random(3, name);
    const parameters = new Parameters(random);
    const network = networks[name].build(parameters);
    // The input is a variable too, so that its gradient is checked with those of the weights.
    const x = parameters.weights('x', networks[name].shape, 1);
    const loss = (noise) => tf.sum(tf.sin(network(x, noise)));
    const { variables } = parameters;
    const gradients = runOnce(
      (_, noise) => tf.variableGrads(() => loss(noise), variables).grads,
      {},
      { isTraining: true },
    );

    const start = parameters.snapshot();
    expect(Object.keys(gradients).length).toBeGreaterThan(0);
    variables.forEach((variable, i) => {
      const direction = normalArray(random, variable.shape, (value) => value / Math.sqrt(variable.size)).values;
      const lossAt = (step) => {
        parameters.restore(
          start.with(
            i,
            hostArray(
              start[i].values.map((value, j) => value + step * direction[j]),
              variable.shape,
            ),
          ),
        );
        return runOnce((_, noise) => ({ loss: loss(noise) }), {}, { isTraining: true }).loss.values[0];
      };
      const h = 0.01;
      const numeric = (8 * (lossAt(h) - lossAt(-h)) - (lossAt(2 * h) - lossAt(-2 * h))) / (12 * h);
      const exact = variable.name in gradients ? dot(gradients[variable.name].values, direction) : 0;
      expect(Math.abs(exact - numeric), `variable ${i}: ${exact} and ${numeric}`).toBeLessThan(
        0.003 * Math.max(1, Math.abs(numeric)),
      );
    });
    parameters.dispose();
  });
});

describe('layers', () => {
  const apply = async (layer, x) => {
    await useMachine(machines[0]);
    const built = layer(new Parameters(new Random(1, 'weights')));
    return runOnce((inputs) => ({ y: built(inputs.x) }), { x }).y;
  };

  test('an impulse reaches only its own and later taps of a causal convolution', async () => {
    const { values } = await apply(
      (p) => causalConvolution(p, 1, 1, 3, 2),
      hostArray([0, 0, 1, 0, 0, 0, 0, 0, 0], [1, 9, 1]),
    );
    expect([...values.keys()].filter((time) => values[time] !== 0)).toEqual([2, 4, 6]);
  });

  test('group normalisation standardises each group of each image', async () => {
    const y = await apply((p) => groupNormalisation(p, 4, 2), hostArray([1, 1, 0, 20, 3, 3, 20, 0], [1, 2, 4]));
    expectClose(y, hostArray([-1, -1, -1, 1, 1, 1, 1, -1], [1, 2, 4]), 1e-5);
  });

  test('unfolding makes a square of each pixel', async () => {
    expect([...(await apply(() => unfoldPixels, hostArray([1, 2, 3, 4, 5, 6, 7, 8], [1, 1, 2, 4]))).values]).toEqual([
      1, 2, 5, 6, 3, 4, 7, 8,
    ]);
  });

  test('pairwise distances', async () => {
    expect([
      ...(await apply(() => (x) => pairwiseSquaredDistances(x, x), hostArray([0, 0, 3, 4], [2, 2]))).values,
    ]).toEqual([0, 25, 25, 0]);
  });
});
