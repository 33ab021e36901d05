// The networks of one column. Noise is mixed in by an angle: x cos φ + ε sin φ, so that the paper's α is cos² φ.
import * as tf from '@tensorflow/tfjs-core';
import { bentLine, type Layer, type Shrunk } from '../../../tensor/layers/dense.js';
import { silu } from '../../../tensor/layers/functions.js';
import type { Gaussian } from '../../../tensor/layers/gaussians.js';
import type { Parameters } from '../../../tensor/parameters.js';
import { hidden, type Size } from '../../networks/parts.js';

export interface Shape extends Size {
  inputs: number;
}

/** From the causes to the log odds of each value of a discrete column, or to the place and spread of a continuous one. */
export function conditional(parameters: Parameters, { inputs, layers, units }: Shape, outputs: number): Shrunk {
  return bentLine(parameters, [inputs, ...hidden(layers, units), outputs], silu);
}

export function averaged(members: Shrunk[]): Layer {
  return (causes) => tf.div(tf.addN(members.map(({ apply }) => apply(causes))), members.length);
}

/** The spread grows no faster than its output, so it cannot run away where rows are few. */
export function asGaussian(output: tf.Tensor): Gaussian {
  const [mean, raw] = tf.split(output, 2, 1);
  const spread = tf.maximum(raw, -30);
  return { mean, logVariance: tf.mul(2, tf.log(tf.add(spread, tf.sqrt(tf.add(tf.square(spread), 1))))) };
}

export interface Denoiser extends Pick<Shrunk, 'roughness'> {
  /** Predicts ε cos φ − x sin φ, which gives the noise without dividing by a small number (Salimans and Ho, 2022). It starts exact for a normal x. */
  velocity: (noisy: tf.Tensor, angle: tf.Tensor, causes: tf.Tensor) => tf.Tensor;
}

const frequencies = [1, 2, 4];

export function denoiser(parameters: Parameters, { inputs, layers, units }: Shape): Denoiser {
  const { apply, roughness } = bentLine(
    parameters,
    [2 + 2 * frequencies.length + inputs, ...hidden(layers, units), 1],
    silu,
  );
  return {
    roughness,
    velocity: (noisy, angle, causes) => {
      const phases = tf.mul(angle, [frequencies]);
      return apply(tf.concat([noisy, tf.tanh(tf.mul(2, noisy)), tf.sin(phases), tf.cos(phases), causes], 1));
    },
  };
}

const steps = 20;

/**
 * DDIM (Algorithm 1), from noise to a value or back. It follows dx/dφ = velocity, here with the two-step rule of Adams and
 * Bashforth, since the one-step rule shrinks the spread.
 */
export function diffuse(
  { velocity }: Denoiser,
  start: tf.Tensor,
  causes: tf.Tensor,
  direction: 'decode' | 'encode',
): tf.Tensor {
  const [first, step] = direction === 'decode' ? [Math.PI / 2, -Math.PI / 2 / steps] : [0, Math.PI / 2 / steps];
  let [value, before]: [tf.Tensor, tf.Tensor?] = [start];
  for (let i = 0; i < steps; i++) {
    const now = velocity(value, tf.fill(start.shape, first + i * step), causes);
    value = tf.add(value, tf.mul(step, before ? tf.sub(tf.mul(1.5, now), tf.mul(0.5, before)) : now));
    before = now;
  }
  return value;
}
