import * as tf from '@tensorflow/tfjs-core';
import { convolve, filterGradient, inputGradient, type Geometry } from '../program/convolution.js';
import { reshape } from '../program/elementwise.js';
import { Uncompilable, type Graph } from '../program/graph.js';
import { multiply } from '../program/product.js';
import { broadcast, permute, sizeOf, type View } from '../program/view.js';
import { lowering, type Lowerings } from './lowering.js';

type Shape4 = [number, number, number, number];
type ConvolutionAttributes = Omit<tf.Conv2DAttrs, 'dilations'> & Partial<Pick<tf.Conv2DAttrs, 'dilations'>>;

function geometryOf(images: readonly number[], filter: readonly number[], attributes: ConvolutionAttributes): Geometry {
  const { strides, dilations = 1, pad, dimRoundingMode, dataFormat } = attributes;
  if (dataFormat !== 'NHWC') throw new Uncompilable('it convolves with the channels first');
  return tf.backend_util.computeConv2DInfo(
    images as Shape4,
    filter as Shape4,
    strides,
    dilations,
    pad,
    dimRoundingMode,
  );
}

/** The kernels trust their sizes, so a gradient of the wrong shape must not reach them. */
function checked(gradient: View, geometry: Geometry): View {
  tf.util.assertShapesMatch([...gradient.shape], geometry.outShape, 'Error in the gradient of conv2d:');
  return gradient;
}

/** [...batch, rows, columns] as a list of matrices. */
function stacked(graph: Graph, view: View, batch: number[], transposed: boolean): View {
  const matrix = view.shape.slice(-2);
  const list = reshape(graph, broadcast(view, [...batch, ...matrix]), [sizeOf(batch), ...matrix]);
  return transposed ? permute(list, [0, 2, 1]) : list;
}

export const products: Lowerings = {
  BatchMatMul: lowering<tf.BatchMatMulAttrs>(({ graph, inputs: { a, b }, attributes }) => {
    const batch = tf.backend_util.assertAndGetBroadcastShape(a.shape.slice(0, -2), b.shape.slice(0, -2));
    const [left, right] = [
      stacked(graph, a, batch, attributes.transposeA),
      stacked(graph, b, batch, attributes.transposeB),
    ];
    if (left.shape[2] !== right.shape[1])
      throw new Error(`Error in matMul: [${a.shape.join()}] and [${b.shape.join()}] do not fit.`);
    return reshape(graph, multiply(graph, left, right), [...batch, left.shape[1], right.shape[2]]);
  }),
  Conv2D: lowering<tf.Conv2DAttrs>(({ graph, inputs: { x, filter }, attributes }) =>
    convolve(graph, x, filter, geometryOf(x.shape, filter.shape, attributes)),
  ),
  Conv2DBackpropFilter: lowering<tf.Conv2DBackpropFilterAttrs>(({ graph, inputs: { x, dy }, attributes }) => {
    const geometry = geometryOf(x.shape, attributes.filterShape, attributes);
    return filterGradient(graph, x, checked(dy, geometry), geometry);
  }),
  Conv2DBackpropInput: lowering<tf.Conv2DBackpropInputAttrs>(({ graph, inputs: { dy, filter }, attributes }) => {
    const geometry = geometryOf(attributes.inputShape, filter.shape, attributes);
    return inputGradient(graph, checked(dy, geometry), filter, geometry);
  }),
};
