import * as tf from '@tensorflow/tfjs-core';
import { map, reshape } from '../program/elementwise.js';
import type { Graph } from '../program/graph.js';
import type { Reduction } from '../program/instructions.js';
import { reduce } from '../program/reduce.js';
import { sizeOf, type View } from '../program/view.js';
import { axisIn, indices, lowering, type Lowering, type Lowerings } from './lowering.js';

function along(compute: (graph: Graph, x: View, axes: number[]) => View, type?: () => tf.DataType): Lowering {
  return lowering<tf.SumAttrs & Partial<tf.MaxAttrs>>(({ graph, inputs: { x }, attributes }) => {
    const axes = tf.util.parseAxisParam(attributes.reductionIndices ?? attributes.axis, [...x.shape]);
    const reduced = compute(graph, x, axes);
    return attributes.keepDims
      ? reduced
      : reshape(
          graph,
          reduced,
          x.shape.filter((_, axis) => !axes.includes(axis)),
        );
  }, type);
}

/** The first index at which the extreme is reached. */
function indexOf(extreme: Reduction): Lowering {
  return along(
    (graph, x, [axis]) => {
      const length = x.shape[axis];
      const positions = reshape(
        graph,
        indices(graph, length),
        x.shape.map((_, other) => (other === axis ? length : 1)),
      );
      const isExtreme = map(graph, 'equal', x, reduce(graph, extreme, x, [axis]));
      return reduce(graph, 'minimum', map(graph, 'select', isExtreme, positions, length - 1), [axis]);
    },
    () => 'int32',
  );
}

export const reductionKernels: Lowerings = {
  Sum: along((graph, x, axes) => reduce(graph, 'sum', x, axes)),
  Max: along((graph, x, axes) => reduce(graph, 'maximum', x, axes)),
  Min: along((graph, x, axes) => reduce(graph, 'minimum', x, axes)),
  Mean: along(
    (graph, x, axes) => map(graph, 'divide', reduce(graph, 'sum', x, axes), sizeOf(axes.map((axis) => x.shape[axis]))),
    () => 'float32',
  ),
  ArgMax: indexOf('maximum'),
  ArgMin: indexOf('minimum'),
  Softmax: lowering<tf.SoftmaxAttrs>(({ graph, inputs: { logits }, attributes }) => {
    const axes = [axisIn(logits.shape.length, attributes.dim)];
    const weights = map(graph, 'exp', map(graph, 'subtract', logits, reduce(graph, 'maximum', logits, axes)));
    return map(graph, 'divide', weights, reduce(graph, 'sum', weights, axes));
  }),
};
