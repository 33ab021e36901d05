// SCIGAN's hierarchical discriminator, which looks for the real outcome among a set of doses and outcomes for each treatment.
import * as tf from '@tensorflow/tfjs-core';
import { dense, perceptron } from '../../../../tensor/layers/dense.js';
import type { Parameters } from '../../../../tensor/parameters.js';

const width = 16;

/** Eq. 28, on [rows, members, features]: the order of the members moves their outputs and changes nothing else. */
function equivariant(parameters: Parameters, inputs: number, outputs: number): (members: tf.Tensor) => tf.Tensor {
  const [own, shared] = [0, 1].map(() => dense(parameters, inputs, outputs));
  return (members) => tf.add(own(members), shared(tf.mean(members, 1, true)));
}

export interface Verdict {
  /** The log odds that each treatment is the real one, and for each treatment that each of its doses is. */
  treatments: tf.Tensor;
  doses: tf.Tensor[];
}

/** Each set is [rows, members, 2]. */
export function hierarchicalDiscriminator(
  parameters: Parameters,
  inputs: number,
  levels: number,
): (x: tf.Tensor, sets: tf.Tensor[]) => Verdict {
  const parts = Array.from({ length: levels }, () => ({
    invariant: dense(parameters, 2, width),
    context: dense(parameters, inputs, width),
    first: equivariant(parameters, 2, width),
    second: equivariant(parameters, width, 1),
  }));
  const ofTreatments = perceptron(parameters, [inputs + levels * width, 2 * width, levels], tf.elu);
  return (x, sets) => ({
    // Eq. 27: a mean over the members does not depend on their order.
    treatments: ofTreatments(
      tf.concat([x, ...parts.map(({ invariant }, level) => tf.mean(tf.elu(invariant(sets[level])), 1))], 1),
    ),
    doses: parts.map(({ context, first, second }, level) =>
      tf.squeeze(second(tf.elu(tf.add(first(sets[level]), tf.expandDims(context(x), 1)))), [2]),
    ),
  });
}
