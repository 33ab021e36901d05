// Calls of each kernel at awkward shapes. A case is the shapes of its inputs and the operation on them.
import * as tf from '@tensorflow/tfjs-core';
import fc from 'fast-check';

const length = fc.constantFrom(1, 2, 3, 5, 7, 13, 16, 17, 31, 33);
const small = fc.constantFrom(1, 2, 3, 5);
const shape = fc.tuple(fc.array(small, { maxLength: 3 }), length).map(([outer, last]) => [...outer, last]);
const axisOf = (dims) => fc.nat(dims.length - 1);
const withAxis = shape.chain((dims) => fc.tuple(fc.constant(dims), axisOf(dims)));
const forEach = (dims, arbitrary) => fc.tuple(...dims.map(arbitrary));

/** A shape that broadcasts to `dims`. */
const partOf = (dims) =>
  fc
    .tuple(
      forEach(dims, (n) => fc.constantFrom(n, n, 1)),
      fc.nat(dims.length),
    )
    .map(([part, skip]) => part.slice(skip));

const unary = (op) => shape.map((dims) => [[dims], op]);
const binary = (op) => shape.chain((dims) => fc.tuple(partOf(dims), partOf(dims))).map((shapes) => [shapes, op]);
const reduction = (op) =>
  shape.chain((dims) =>
    fc
      .tuple(fc.subarray([...dims.keys()], { minLength: 1 }), fc.boolean())
      .map(([axes, keep]) => [[dims], (x) => op(x, axes, keep)]),
  );
const alongAxis = (op, count = 1) =>
  withAxis.map(([dims, axis]) => [Array(count).fill(dims), (...inputs) => op(axis, ...inputs)]);

const positive = (x) => tf.add(tf.abs(x), 0.1);
const coarse =
  (op) =>
  (...inputs) =>
    op(...inputs.map((x) => tf.floor(x)));
const logical =
  (op) =>
  (...inputs) =>
    op(...inputs.map((x) => tf.greater(x, 0)));
const indicesBelow = (limit, x) => tf.cast(tf.minimum(tf.mul(tf.abs(x), limit / 2), limit - 1), 'int32');

const wide = fc.constantFrom(1, 2, 3, 7, 16, 17, 49, 65, 127);
const product = fc
  .tuple(
    fc.oneof(
      { weight: 6, arbitrary: fc.tuple(wide, wide, wide) },
      fc.constantFrom([3, 389, 263], [241, 5, 3], [1, 769, 17], [131, 401, 1], [401, 1, 19]),
    ),
    fc.constantFrom([[], []], [[], []], [[3], [3]], [[2], [1]], [[1], [2]]),
    fc.tuple(fc.boolean(), fc.boolean()),
  )
  .map(([[rows, depth, columns], batches, flips]) => ({
    shapes: [
      [rows, depth],
      [depth, columns],
    ].map((matrix, i) => [...batches[i], ...(flips[i] ? matrix.toReversed() : matrix)]),
    multiply: (a, b) => tf.matMul(a, b, ...flips),
    rows,
    columns,
  }));

const side = fc.constantFrom(5, 6, 7, 11);
const channels = fc.constantFrom(1, 2, 3, 17);
const convolution = (op, dilations = [1]) =>
  fc
    .tuple(
      fc.tuple(fc.constantFrom(1, 3), side, side, channels),
      fc.tuple(fc.constantFrom(1, 2, 3), fc.constantFrom(1, 3)),
      channels,
      fc.constantFrom(1, 2, 3),
      fc.constantFrom('same', 'valid'),
      fc.constantFrom(...dilations),
    )
    .map(([images, window, outputs, stride, pad, dilation]) => [
      [images, [...window, images[3], outputs]],
      (x, filter) => op((a, b) => tf.conv2d(a, b, dilation > 1 ? 1 : stride, pad, 'NHWC', dilation), x, filter),
    ]);

const named = (names, make) => Object.fromEntries(names.split(' ').map((name) => [name, make(tf[name])]));

export const cases = {
  ...named(
    'neg abs sign floor relu exp sin cos tanh sigmoid softplus elu square step leakyRelu clone zerosLike onesLike softmax',
    unary,
  ),
  ...named('sqrt log log1p rsqrt reciprocal', (op) => unary((x) => op(positive(x)))),
  ...named('add sub mul maximum minimum squaredDifference', binary),
  ...named('equal notEqual less lessEqual greater greaterEqual', (op) => binary(coarse(op))),
  ...named('logicalAnd logicalOr', (op) => binary(logical(op))),
  ...named('sum mean max min logSumExp', reduction),
  ...named('argMax argMin', (op) => alongAxis((axis, x) => op(tf.floor(x), axis))),
  logicalNot: unary(logical(tf.logicalNot)),
  div: binary((a, b) => tf.div(a, positive(b))),
  pow: binary((a, b) => tf.pow(positive(a), b)),
  wholePower: unary((x) => tf.add(tf.pow(x, 2), tf.pow(x, 3))),
  where: binary((a, b) => tf.where(tf.greater(a, b), a, tf.neg(b))),
  clip: unary((x) => tf.clipByValue(x, -0.5, 0.25)),
  cast: unary((x) => tf.add(tf.cast(tf.mul(x, 3), 'int32'), tf.cast(tf.floor(x), 'bool'))),
  fill: unary((x) => tf.add(x, tf.fill(x.shape, 2.5))),
  addN: alongAxis((_, ...inputs) => tf.addN(inputs), 3),
  activationGradients: binary((x, scale) =>
    tf.grad((v) => tf.sum(tf.mul(scale, tf.addN([tf.elu(v), tf.relu(v), tf.tanh(v), tf.sigmoid(v)]))))(x),
  ),

  transpose: shape.chain((dims) =>
    fc
      .shuffledSubarray([...dims.keys()], { minLength: dims.length })
      .map((order) => [[dims], (x) => tf.exp(tf.transpose(x, order))]),
  ),
  reshape: unary((x) => tf.reshape(tf.transpose(x), [-1, x.shape[0]])),
  expandDims: alongAxis((axis, x) => tf.expandDims(x, axis)),
  reverse: alongAxis((axis, x) => tf.tanh(tf.reverse(x, axis))),
  slice: shape.chain((dims) =>
    forEach(dims, (n) => fc.nat(n - 1)).map((begin) => [
      [dims],
      (x) =>
        tf.slice(
          x,
          begin,
          begin.map((start, i) => Math.ceil((dims[i] - start) / 2)),
        ),
    ]),
  ),
  split: alongAxis((axis, x) => tf.mul(...tf.split(tf.concat([x, tf.neg(x)], axis), 2, axis))),
  concat: alongAxis((axis, ...inputs) => tf.concat(inputs, axis), 3),
  stack: alongAxis((axis, ...inputs) => tf.stack(inputs, axis), 2),
  unstack: alongAxis((axis, x) => tf.addN(tf.unstack(x, axis))),
  pad: shape.chain((dims) =>
    forEach(dims, () => fc.tuple(fc.nat(2), fc.nat(2))).map((margins) => [[dims], (x) => tf.pad(x, margins, 1.5)]),
  ),
  tile: fc
    .tuple(small, small, length, small, small)
    .map(([a, b, c, ...repeats]) => [[[a, b, c]], (x) => tf.tile(x, [2, ...repeats])]),
  oneHot: fc
    .tuple(length, length)
    .map(([rows, depth]) => [[[rows]], (x) => tf.oneHot(indicesBelow(depth + 1, x), depth + 1)]),
  gather: fc
    .tuple(withAxis, length)
    .map(([[dims, axis], count]) => [
      [dims, [count]],
      (x, picks) => tf.gather(x, indicesBelow(dims[axis], picks), axis),
    ]),
  segmentSum: fc
    .tuple(length, length, small)
    .map(([rows, width, segments]) => [
      [[rows, width], [rows]],
      (x, ids) => tf.unsortedSegmentSum(x, indicesBelow(segments, ids), segments),
    ]),

  product: product.map(({ shapes, multiply }) => [shapes, multiply]),
  productWithBias: product.map(({ shapes, multiply, columns }) => [
    [...shapes, [columns]],
    (a, b, bias) => tf.add(multiply(a, b), bias),
  ]),
  productWithAddend: product.map(({ shapes, multiply, rows, columns }) => [
    [...shapes, [rows, columns]],
    (a, b, c) => tf.add(tf.neg(c), multiply(a, b)),
  ]),
  convolution: convolution((convolve, x, filter) => convolve(x, filter), [1, 1, 2]),
  imageGradient: convolution((convolve, x, filter) => tf.grad((v) => tf.sum(tf.square(convolve(v, filter))))(x)),
  filterGradient: convolution((convolve, x, filter) => tf.grad((v) => tf.sum(tf.square(convolve(x, v))))(filter)),
};
