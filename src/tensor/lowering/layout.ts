import * as tf from '@tensorflow/tfjs-core';
import { copyInto, dense, map, pad, reshape } from '../program/elementwise.js';
import { Uncompilable, type Graph } from '../program/graph.js';
import { broadcast, narrow, permute, sizeOf, type View } from '../program/view.js';
import { axisIn, indices, lowering, type Lowerings } from './lowering.js';

/** Enough of a tensor for the helpers of TensorFlow.js that read only its shape. */
const shaped = ({ shape }: View): tf.Tensor => ({ shape, rank: shape.length }) as unknown as tf.Tensor;

function concatenate(graph: Graph, parts: View[], axis: number): View {
  const joined = graph.array(
    parts[0].shape.with(
      axis,
      parts.reduce((length, { shape }) => length + shape[axis], 0),
    ),
  );
  let start = 0;
  for (const part of parts) {
    copyInto(graph, narrow(joined, axis, start, part.shape[axis]), part);
    start += part.shape[axis];
  }
  return joined;
}

function withNewAxis(graph: Graph, view: View, axis: number): View {
  return reshape(graph, view, view.shape.toSpliced(axisIn(view.shape.length + 1, axis), 0, 1));
}

export const layout: Lowerings = {
  Identity: lowering(({ inputs }) => inputs.x),
  Reshape: lowering<tf.ReshapeAttrs>(({ graph, inputs: { x }, attributes }) =>
    reshape(graph, x, tf.util.inferFromImplicitShape(attributes.shape, sizeOf(x.shape))),
  ),
  ExpandDims: lowering<tf.ExpandDimsAttrs>(({ graph, inputs, attributes }) =>
    withNewAxis(graph, inputs.input, attributes.dim),
  ),
  Transpose: lowering<tf.TransposeAttrs>(({ inputs, attributes }) => permute(inputs.x, attributes.perm)),
  Reverse: lowering<tf.ReverseAttrs>(({ inputs: { x }, attributes }) =>
    tf.util
      .parseAxisParam(attributes.dims, [...x.shape])
      .reduce((view, axis) => narrow(view, axis, x.shape[axis] - 1, x.shape[axis], -1), x),
  ),
  Slice: lowering<tf.SliceAttrs>(({ inputs: { x }, attributes }) => {
    const [begin, size] = tf.slice_util.parseSliceParams(shaped(x), attributes.begin, attributes.size);
    tf.slice_util.assertParamsValid(shaped(x), begin, size);
    return begin.reduce((view, start, axis) => narrow(view, axis, start, size[axis]), x);
  }),
  SplitV: lowering<tf.SplitVAttrs>(({ inputs: { x }, attributes }) => {
    const axis = axisIn(x.shape.length, attributes.axis);
    let end = 0;
    return tf.backend_util
      .prepareSplitSize(shaped(x), attributes.numOrSizeSplits, axis)
      .map((length) => narrow(x, axis, (end += length) - length, length));
  }),
  Unpack: lowering<tf.UnpackAttrs>(({ graph, inputs: { value }, attributes }) => {
    const axis = axisIn(value.shape.length, attributes.axis);
    return Array.from({ length: value.shape[axis] }, (_, index) =>
      reshape(graph, narrow(value, axis, index, 1), value.shape.toSpliced(axis, 1)),
    );
  }),
  Concat: lowering<tf.ConcatAttrs>(({ graph, inputs, attributes }) => {
    const parts = Object.values(inputs);
    const axis = axisIn(parts[0].shape.length, attributes.axis);
    tf.backend_util.assertParamsConsistent(
      parts.map(({ shape }) => [...shape]),
      axis,
    );
    return concatenate(graph, parts, axis);
  }),
  Pack: lowering<tf.PackAttrs>(({ graph, inputs, attributes }) => {
    const parts = Object.values(inputs);
    for (const { shape } of parts) tf.util.assertShapesMatch([...parts[0].shape], [...shape], 'Error in stack:');
    const axis = axisIn(parts[0].shape.length + 1, attributes.axis);
    return concatenate(
      graph,
      parts.map((part) => withNewAxis(graph, part, axis)),
      axis,
    );
  }),
  PadV2: lowering<tf.PadV2Attrs>(({ graph, inputs, attributes }) => {
    if (attributes.paddings.flat().some((margin) => margin < 0)) throw new Error('Padding cannot be negative.');
    return pad(graph, inputs.x, attributes.paddings, attributes.constantValue);
  }),
  Tile: lowering<tf.TileAttrs>(({ graph, inputs: { x }, attributes: { reps } }) => {
    const apart = reshape(
      graph,
      x,
      x.shape.flatMap((length) => [1, length]),
    );
    const repeated = broadcast(
      apart,
      x.shape.flatMap((length, axis) => [reps[axis], length]),
    );
    return reshape(
      graph,
      repeated,
      x.shape.map((length, axis) => reps[axis] * length),
    );
  }),

  Fill: lowering<tf.FillAttrs>(
    ({ graph, attributes }) => graph.filled(Number(attributes.value), attributes.shape),
    ({ dtype }) => dtype,
  ),
  ZerosLike: lowering(({ graph, inputs }) => graph.filled(0, inputs.x.shape)),
  OnesLike: lowering(({ graph, inputs }) => graph.filled(1, inputs.x.shape)),
  OneHot: lowering<tf.OneHotAttrs>(
    ({ graph, inputs, attributes: { depth, onValue, offValue } }) =>
      map(
        graph,
        'select',
        map(graph, 'equal', withNewAxis(graph, inputs.indices, -1), indices(graph, depth)),
        onValue,
        offValue,
      ),
    ({ dtype }) => dtype,
  ),

  GatherV2: lowering<tf.GatherV2Attrs>(
    ({ graph, inputs: { x, indices: picked }, attributes }) => {
      if (attributes.batchDims) throw new Uncompilable('it gathers with batch dimensions');
      const axis = axisIn(x.shape.length, attributes.axis);
      const out = graph.array(x.shape.toSpliced(axis, 1, ...picked.shape));
      const sizes = [
        sizeOf(x.shape.slice(0, axis)),
        sizeOf(picked.shape),
        x.shape[axis],
        sizeOf(x.shape.slice(axis + 1)),
      ];
      graph.emit({
        kind: 'gather',
        words: [...sizes, out, dense(graph, x), dense(graph, picked)],
        writes: [out.buffer],
      });
      return out;
    },
    (_, { x }) => x,
  ),
  UnsortedSegmentSum: lowering<tf.UnsortedSegmentSumAttrs>(
    ({ graph, inputs: { x, segmentIds }, attributes: { numSegments } }) => {
      tf.util.assertShapesMatch([...segmentIds.shape], [x.shape[0]], 'Error in unsortedSegmentSum:');
      const out = graph.array(x.shape.with(0, numSegments));
      const sizes = [1, x.shape[0], numSegments, sizeOf(x.shape.slice(1))];
      graph.emit({
        kind: 'scatter',
        words: [...sizes, out, dense(graph, x), dense(graph, segmentIds)],
        writes: [out.buffer],
      });
      return out;
    },
    (_, { x }) => x,
  ),
};
