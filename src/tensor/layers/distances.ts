// Distances between the two groups of a batch. `group` is [rows, 1], of 0 and 1.
import * as tf from '@tensorflow/tfjs-core';
import { pairwiseSquaredDistances } from './functions.js';

/** The tensor's value, through which no gradient flows. */
export const detached = tf.customGrad((input) => ({
  value: tf.clone(input as tf.Tensor),
  gradFunc: (upstream: tf.Tensor) => tf.zerosLike(upstream),
}));

/** Each group as weights that add up to 1, and whether the batch has both. */
function sharesOf(group: tf.Tensor): { shares: tf.Tensor[]; hasBoth: tf.Tensor } {
  const members = [tf.sub(1, group), group];
  const sizes = members.map((member) => tf.sum(member));
  return {
    shares: members.map((member, i) => tf.div(member, tf.maximum(sizes[i], 1))),
    hasBoth: tf.minimum(tf.mul(sizes[0], sizes[1]), 1),
  };
}

/** Squared distances in units of their mean, so that a network cannot lower a penalty by shrinking. */
function relativeDistances(points: tf.Tensor): tf.Tensor {
  const distances = pairwiseSquaredDistances(points, points);
  return tf.div(distances, tf.add(tf.mean(distances), 1e-6));
}

/** The root of the mean squared distance between two rows. */
export function spreadOf(points: tf.Tensor): tf.Tensor {
  return tf.sqrt(tf.add(tf.mul(2, tf.mean(tf.sum(tf.square(tf.sub(points, tf.mean(points, 0, true))), 1))), 1e-6));
}

/** The squared distance between the groups' means, which is the discrepancy with a linear kernel. */
export function linearDiscrepancy(points: tf.Tensor, group: tf.Tensor): tf.Tensor {
  const { shares, hasBoth } = sharesOf(group);
  return tf.mul(hasBoth, tf.sum(tf.square(tf.matMul(tf.sub(shares[1], shares[0]), points, true, false))));
}

/** The squared maximum mean discrepancy, with a Gaussian kernel (Gretton et al., 2012). */
export function discrepancy(points: tf.Tensor, group: tf.Tensor): tf.Tensor {
  const { shares, hasBoth } = sharesOf(group);
  const gap = tf.sub(shares[1], shares[0]);
  return tf.mul(hasBoth, tf.sum(tf.mul(gap, tf.matMul(tf.exp(tf.neg(relativeDistances(points))), gap))));
}

/** The cost of an entropic transport plan between two weightings, by Sinkhorn's iterations (Cuturi, 2013). The plan is held fixed. */
export function transportCost(costs: tf.Tensor, from: tf.Tensor, to: tf.Tensor): tf.Tensor {
  const plan = tf.customGrad((fixed) => {
    const kernel = tf.add(tf.exp(tf.mul(-10, fixed as tf.Tensor)), 1e-9);
    let [left, right] = [from, to];
    for (let round = 0; round < 10; round++) {
      right = tf.div(to, tf.add(tf.matMul(kernel, left, true, false), 1e-20));
      left = tf.div(from, tf.add(tf.matMul(kernel, right), 1e-20));
    }
    return {
      value: tf.mul(tf.mul(left, kernel), tf.transpose(right)),
      gradFunc: (upstream: tf.Tensor) => tf.zerosLike(upstream),
    };
  })(costs);
  return tf.sum(tf.mul(plan, costs));
}

export function wasserstein(points: tf.Tensor, group: tf.Tensor): tf.Tensor {
  const { shares, hasBoth } = sharesOf(group);
  return tf.mul(hasBoth, transportCost(tf.sqrt(tf.add(relativeDistances(points), 1e-6)), shares[0], shares[1]));
}

/** The Hilbert–Schmidt independence criterion, with Gaussian kernels (Gretton et al., 2007). */
export function hsic(first: tf.Tensor, second: tf.Tensor): tf.Tensor {
  const [a, b] = [first, second].map((points) => tf.exp(tf.neg(relativeDistances(points))));
  const centred = tf.add(tf.sub(b, tf.add(tf.mean(b, 0, true), tf.mean(b, 1, true))), tf.mean(b));
  return tf.mean(tf.mul(a, centred));
}

/** The distance from the pairs to the same rows paired in reverse order, which in a shuffled batch is at random. */
export function wassersteinDependence(first: tf.Tensor, second: tf.Tensor): tf.Tensor {
  const costs = tf.sqrt(tf.add(tf.add(relativeDistances(first), tf.reverse(relativeDistances(second), 1)), 1e-6));
  const even = tf.fill([first.shape[0], 1], 1 / first.shape[0]);
  return transportCost(costs, even, even);
}
