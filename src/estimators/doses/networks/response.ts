// A shared representation, and for each treatment a head that takes a dose from 0 to 1.
import * as tf from '@tensorflow/tfjs-core';
import { dense } from '../../../tensor/layers/dense.js';
import type { Parameters } from '../../../tensor/parameters.js';
import type { TrainingOptions } from '../../network-options.js';
import { hidden, representation, withTails, type Representation } from '../../network-parts.js';

export type HeadKind = 'vcnet' | 'drnet' | 'tarnet';

/** From [rows, width] and [rows, count] doses to [rows, count] outputs. */
export type Head = (represented: tf.Tensor, doses: tf.Tensor) => tf.Tensor;

export interface ResponseNetwork extends Representation {
  heads: Head[];
}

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

/** Each layer takes the dose as an input too. Those of vcnet start alike at all doses, and weight decay keeps them near that. */
export function doseHead(parameters: Parameters, kind: HeadKind, widths: number[], lastGain = 0.7): Head {
  const layers = widths.slice(1).map((outputs, i) => {
    const gain = i === widths.length - 2 ? lastGain : 1;
    const common = kind !== 'drnet' && dense(parameters, widths[i], outputs, gain);
    const varying = kind !== 'tarnet' && dense(parameters, widths[i], pieces * outputs, common ? 0 : gain);
    const slopes = parameters.weights('dose', [1, outputs], 1, i === widths.length - 2 ? 0 : 1);
    return (input: tf.Tensor, dose: tf.Tensor, shares: tf.Tensor): tf.Tensor =>
      tf.addN([
        tf.mul(tf.mul(3, tf.sub(dose, 0.5)), slopes),
        ...(common ? [common(input)] : []),
        ...(varying
          ? [tf.sum(tf.mul(tf.reshape(varying(input), [-1, pieces, outputs]), tf.expandDims(shares, 2)), 1)]
          : []),
      ]);
  });
  return (represented, doses) => {
    const [rows, count] = doses.shape;
    const dose = tf.reshape(doses, [rows * count, 1]);
    const shares = kind === 'tarnet' ? dose : piecesAt(kind, dose);
    const repeated =
      count === 1
        ? represented
        : tf.reshape(tf.mul(tf.expandDims(represented, 1), tf.ones([1, count, 1])), [rows * count, -1]);
    return tf.reshape(
      withTails(layers.reduce((input, layer, i) => layer(i === 0 ? input : tf.elu(input), dose, shares), repeated)),
      [rows, count],
    );
  };
}

export function responseNetwork(
  parameters: Parameters,
  kind: HeadKind,
  inputs: number,
  levels: number,
  options: Pick<TrainingOptions, 'layers' | 'units'>,
): ResponseNetwork {
  const { layers, units } = options;
  return {
    ...representation(parameters, inputs, options),
    heads: Array.from({ length: levels }, () =>
      doseHead(parameters, kind, [units, ...hidden(layers, Math.ceil(units / 2)), 1]),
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
