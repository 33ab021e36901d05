// A shared representation, and for each treatment a head that takes a dose from 0 to 1.
import * as tf from '@tensorflow/tfjs-core';
import { dense } from '../../../tensor/layers/dense.js';
import type { Parameters } from '../../../tensor/parameters.js';
import { hidden, representation, type Representation, type Size } from '../../networks/parts.js';
import type { Recipe } from '../../networks/recipe.js';

export type HeadKind = 'vcnet' | 'drnet' | 'tarnet';

/** From [rows, width] and [rows, count] doses to [rows, count] outputs. */
export type Head = (represented: tf.Tensor, doses: tf.Tensor) => tf.Tensor;

export interface ResponseNetwork extends Representation {
  heads: Head[];
}

export type ResponseSize = Size & { headUnits?: number };

const pieces = 5;

/** How much each of a layer's sets of weights counts at each dose: quadratic B-splines with knots at thirds, or fifths of the range. */
function piecesAt(kind: HeadKind, doses: tf.Tensor): tf.Tensor {
  const within = tf.minimum(tf.maximum(doses, 0), 0.9999);
  const indices = tf.tensor2d([[...Array(pieces).keys()]]);
  if (kind === 'drnet') return tf.cast(tf.equal(tf.floor(tf.mul(within, pieces)), indices), 'float32');
  const distances = tf.abs(tf.sub(tf.add(tf.mul(within, pieces - 2), 0.5), indices));
  const bump = (reach: number): tf.Tensor => tf.square(tf.relu(tf.sub(reach, distances)));
  return tf.mul(0.5, tf.sub(bump(1.5), tf.mul(3, bump(0.5))));
}

/** A layer's output, from its input, the dose and the shares of its sets of weights. */
type DoseLayer = (input: tf.Tensor, dose: tf.Tensor, shares: tf.Tensor) => tf.Tensor;
type LayerOf = (parameters: Parameters, kind: HeadKind, inputs: number, outputs: number, isLast: boolean) => DoseLayer;

const blended = (sets: tf.Tensor, shares: tf.Tensor): tf.Tensor =>
  tf.sum(tf.mul(tf.reshape(sets, [sets.shape[0], pieces, -1]), tf.expandDims(shares, 2)), 1);

/** The weights of vcnet are functions of the dose. Those of drnet are a set for each range, and like tarnet's take the dose as an input. */
const publishedLayer: LayerOf = (parameters, kind, inputs, outputs) => {
  if (kind === 'vcnet') {
    const sets = dense(parameters, inputs, pieces * outputs);
    return (input, _, shares) => blended(sets(input), shares);
  }
  const sets = dense(parameters, inputs + 1, (kind === 'drnet' ? pieces : 1) * outputs);
  return (input, dose, shares) => {
    const output = sets(tf.concat([input, dose], 1));
    return kind === 'drnet' ? blended(output, shares) : output;
  };
};

/** Every layer takes the dose as an input. Those of vcnet start alike at all doses, and weight decay keeps them near that. */
const defaultLayer: LayerOf = (parameters, kind, inputs, outputs, isLast) => {
  const gain = isLast ? 0.7 : 1;
  const common = kind !== 'drnet' && dense(parameters, inputs, outputs, gain);
  const varying = kind !== 'tarnet' && dense(parameters, inputs, pieces * outputs, common ? 0 : gain);
  const slopes = parameters.weights('dose', [1, outputs], 1, isLast ? 0 : 1);
  return (input, dose, shares) =>
    tf.addN([
      tf.mul(tf.mul(3, tf.sub(dose, 0.5)), slopes),
      ...(common ? [common(input)] : []),
      ...(varying ? [blended(varying(input), shares)] : []),
    ]);
};

export function doseHead(parameters: Parameters, kind: HeadKind, widths: number[], recipe: Recipe): Head {
  const layerOf = recipe.isPublished ? publishedLayer : defaultLayer;
  const layers = widths
    .slice(1)
    .map((outputs, i) => layerOf(parameters, kind, widths[i], outputs, i === widths.length - 2));
  return (represented, doses) => {
    const [rows, count] = doses.shape;
    const dose = tf.reshape(doses, [rows * count, 1]);
    const shares = kind === 'tarnet' ? dose : piecesAt(kind, dose);
    const repeated =
      count === 1
        ? represented
        : tf.reshape(tf.mul(tf.expandDims(represented, 1), tf.ones([1, count, 1])), [rows * count, -1]);
    return tf.reshape(
      recipe.output(
        layers.reduce((input, layer, i) => layer(i === 0 ? input : recipe.activation(input), dose, shares), repeated),
      ),
      [rows, count],
    );
  };
}

export function responseNetwork(
  parameters: Parameters,
  kind: HeadKind,
  inputs: number,
  levels: number,
  size: ResponseSize,
  recipe: Recipe,
): ResponseNetwork {
  const { layers, units, headUnits = units } = size;
  return {
    ...representation(parameters, inputs, size, recipe),
    heads: Array.from({ length: levels }, () =>
      doseHead(parameters, kind, [units, ...hidden(layers, headUnits), 1], recipe),
    ),
  };
}

/** Each row's output from the head that its one-hot `level` marks. */
export function atLevels(heads: Head[], represented: tf.Tensor, level: tf.Tensor, dose: tf.Tensor): tf.Tensor {
  if (heads.length === 1) return heads[0](represented, dose);
  return tf.sum(
    tf.mul(
      level,
      tf.concat(
        heads.map((head) => head(represented, dose)),
        1,
      ),
    ),
    1,
    true,
  );
}
