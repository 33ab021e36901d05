// One small network for each thing that the papers need. `build` gives a function of the input `x`.
import * as tf from '@tensorflow/tfjs-core';
import { dense, embedding, film, perceptron } from '../../src/tensor/layers/dense.js';
import {
  inputGradient,
  logisticLoss,
  logSoftmax,
  pairwiseSquaredDistances,
  silu,
} from '../../src/tensor/layers/functions.js';
import { convolution, groupNormalisation, unfoldPixels } from '../../src/tensor/layers/images.js';
import { causalConvolution, lstm } from '../../src/tensor/layers/sequences.js';

const after = (shape, head) => ({
  shape,
  build(parameters) {
    const layer = dense(parameters, shape.at(-1), 5);
    return (x, noise) => head(layer(x), noise);
  },
});
const layer = (shape, build) => ({ shape, build });
const chain =
  (...layers) =>
  (x) =>
    layers.reduce((hidden, next) => next(hidden), x);

const slopeThrough = (activation) =>
  layer([7, 3], (parameters) => {
    const network = perceptron(parameters, [3, 5, 5, 1], activation);
    return (x) => inputGradient(network, x);
  });

export const networks = {
  perceptron: layer([7, 3], (p) => perceptron(p, [3, 17, 5, 2], tf.elu)),
  embedding: layer([7, 1], (p) =>
    chain(
      () => [0, 2, 2, 3, 0],
      (levels) => tf.tensor(levels),
      embedding(p, 4, 5),
      tf.tanh,
    ),
  ),
  film: layer([3, 5, 2], (p) => {
    const modulate = film(p, 2, 2);
    return (x) => modulate(x, tf.mean(x, 1));
  }),
  attention: after([2, 7, 3], (h) => tf.matMul(tf.softmax(tf.matMul(h, h, false, true)), h)),
  'a product with a shared batch': after([2, 5, 3], (h) => tf.matMul(h, tf.mean(h, 0, true))),
  reductions: after([3, 7, 3], (h) =>
    tf.div(tf.sub(h, tf.mean(h, [0, 2], true)), tf.sqrt(tf.add(tf.sum(tf.square(h), 0), 1))),
  ),
  'log-sum-exp': after([7, 3], (h) => tf.add(logSoftmax(h), tf.logSumExp(h, 0))),
  'logistic loss': after([7, 3], (h) => logisticLoss(h, tf.sigmoid(tf.reverse(h, 1)))),
  'a kernel of distances': after([7, 3], (h) => tf.exp(tf.mul(-0.1, pairwiseSquaredDistances(h, tf.add(h, 1))))),
  'a branch on a comparison': after([7, 3], (h) => tf.where(tf.greater(h, 0), tf.square(h), tf.pow(h, 3))),
  'noise and dropout': after([7, 3], (h, noise) =>
    noise.dropout(tf.add(h, tf.mul(tf.softplus(h), noise.normal(h.shape))), 0.3),
  ),
  lstm: layer([3, 5, 2], (p) => chain(lstm(p, 2, 7).run, ({ outputs }) => outputs)),
  'dilated convolutions': layer([2, 11, 3], (p) =>
    chain(causalConvolution(p, 3, 5, 2), tf.tanh, causalConvolution(p, 5, 2, 3, 2)),
  ),
  'a U-net': layer([2, 6, 7, 3], (p) =>
    chain(convolution(p, 3, 12, { stride: 2 }), groupNormalisation(p, 12, 2), silu, unfoldPixels, convolution(p, 3, 2)),
  ),
  'a slope through tanh': slopeThrough(tf.tanh),
  'a slope through sigmoid': slopeThrough(tf.sigmoid),
  'a slope through SiLU': slopeThrough(silu),
  'a slope through softplus': slopeThrough(tf.softplus),
  'a slope through exp': slopeThrough((h) => tf.exp(tf.mul(0.3, h))),
  'a slope through softmax': slopeThrough(tf.softmax),
  'a slope through log-softmax': slopeThrough(logSoftmax),
  // The slopes of these two have a kink or a jump at 0, which a finite difference must not straddle.
  'a slope through ELU': slopeThrough((h) => tf.elu(tf.sub(tf.tanh(h), 1.1))),
  'a slope through leaky ReLU': slopeThrough((h) => tf.leakyRelu(tf.sub(tf.tanh(h), 1.1))),
};
