import * as tf from '@tensorflow/tfjs-core';
import { InputError } from '../../model/finding.js';
import { limits } from '../../model/limits.js';
import { whole } from '../../wording/phrases.js';

export function silu(input: tf.Tensor): tf.Tensor {
  return tf.mul(input, tf.sigmoid(input));
}

/** Along the last axis. The second derivative of `tf.logSoftmax` is silently wrong. */
export function logSoftmax(logits: tf.Tensor): tf.Tensor {
  return tf.sub(logits, tf.logSumExp(logits, -1, true));
}

/** The negative log-likelihood of 0 or 1 under these log odds, for each entry. */
export function logisticLoss(logits: tf.Tensor, labels: tf.Tensor): tf.Tensor {
  return tf.sub(tf.softplus(logits), tf.mul(labels, logits));
}

/** The squared distance from each row of `a` to each row of `b`. */
export function pairwiseSquaredDistances(a: tf.Tensor, b: tf.Tensor): tf.Tensor {
  if (a.shape[0] * b.shape[0] > limits.pairedBatch ** 2)
    throw new InputError(
      'limit',
      `It compares each pair of rows in a batch, which may have ${whole(limits.pairedBatch)}. Lower batch.`,
    );
  const lengths = tf.add(tf.sum(tf.square(a), 1, true), tf.sum(tf.square(b), 1));
  // Rounding can leave a tiny negative number where two rows are equal.
  return tf.relu(tf.sub(lengths, tf.mul(2, tf.matMul(a, b, false, true))));
}

/** The gradient of each row's output in that row's input. A loss may use it, and be differentiated again. */
export function inputGradient(network: (input: tf.Tensor) => tf.Tensor, input: tf.Tensor): tf.Tensor {
  return tf.grad((copy) => tf.sum(network(copy)))(input);
}
