// What the networks share. Time is an angle: a noisy image is cos(angle) × image + sin(angle) × noise.
import * as tf from '@tensorflow/tfjs-core';
import type { ImageShape } from '../../../data/images/images.js';
import { film, perceptron } from '../../../tensor/layers/dense.js';
import { silu } from '../../../tensor/layers/functions.js';
import { convolution, groupNormalisation } from '../../../tensor/layers/images.js';
import type { Parameters } from '../../../tensor/parameters.js';

/** It is part of the stored format. */
export interface Design extends ImageShape {
  classes: number;
  covariates: number;
  units: number;
  isPublished?: boolean;
}

/** Of noisy images, their angles and their covariates. */
export type Network = (images: tf.Tensor, angles: tf.Tensor, covariates: tf.Tensor) => tf.Tensor;
export type Block = (features: tf.Tensor, condition: tf.Tensor) => tf.Tensor;

const frequencies = [0.5, 1, 2, 4, 8, 16, 32, 64];
export const conditionWidth = 64;

/** Pads the sides with zeros, so that they can be halved this many times. */
export function padded(images: tf.Tensor, halvings: number): tf.Tensor {
  const margins = images.shape
    .slice(1, 3)
    .map((side): [number, number] => [0, (2 ** halvings - (side % 2 ** halvings)) % 2 ** halvings]);
  return margins.some(([, after]) => after > 0) ? tf.pad(images, [[0, 0], ...margins, [0, 0]]) : images;
}

/** A sinusoidal embedding of time, with the covariates. */
export function conditioner(parameters: Parameters, { covariates }: Design): Block {
  const layers = perceptron(parameters, [2 * frequencies.length + covariates, conditionWidth, conditionWidth], silu);
  return (angles, given) => {
    const phases = tf.mul(angles, tf.tensor1d(frequencies));
    return silu(layers(tf.concat([tf.sin(phases), tf.cos(phases), given], 1)));
  };
}

/** With adaptive group normalisation (Dhariwal and Nichol, 2021). */
export function residualBlock(parameters: Parameters, channels: number): Block {
  const [first, second] = [1, 0].map((gain) => convolution(parameters, channels, channels, { gain }));
  const normalise = groupNormalisation(parameters, channels, channels % 4 === 0 ? 4 : 1);
  const modulate = film(parameters, conditionWidth, channels);
  return (features, condition) => tf.add(features, second(silu(modulate(normalise(first(silu(features))), condition))));
}
