// The default recipe's denoiser and anti-causal classifier, which are small enough for a processor.
import * as tf from '@tensorflow/tfjs-core';
import { dense, film, type Layer } from '../../../tensor/layers/dense.js';
import { silu } from '../../../tensor/layers/functions.js';
import { convolution, unfoldPixels } from '../../../tensor/layers/images.js';
import type { Parameters } from '../../../tensor/parameters.js';
import { conditioner, conditionWidth, padded, residualBlock, type Block, type Design, type Network } from './blocks.js';
const coarsestSide = 8;

interface Pyramid {
  /** The channels of each level. Each halves the sides, the first included. */
  widths: number[];
  /** The sides of the last. */
  sides: number[];
  pad: Layer;
}

function pyramidOf({ height, width }: Design, units: number): Pyramid {
  const levels = Math.max(Math.ceil(Math.log2(Math.max(height, width) / coarsestSide)), 2);
  const sides = [height, width].map((side) => Math.ceil(side / 2 ** levels));
  return {
    widths: Array.from({ length: levels }, (_, level) => (level === 0 ? units : 2 * units)),
    sides,
    pad: (images) => padded(images, levels),
  };
}

/** The features of each level, the finest first. */
function encoder(
  parameters: Parameters,
  { channels }: Design,
  { widths, pad }: Pyramid,
): (images: tf.Tensor, condition: tf.Tensor) => tf.Tensor[] {
  const levels = widths.map((width, level) => ({
    halve: convolution(parameters, level === 0 ? channels : widths[level - 1], width, {
      size: level === 0 ? 4 : 2,
      stride: 2,
    }),
    block: residualBlock(parameters, width),
  }));
  return (images, condition) => {
    let features = pad(images);
    return levels.map(({ halve, block }) => (features = block(halve(features), condition)));
  };
}

/** A summary of the whole of the coarsest level, which convolutions this few could not see at once. */
function summariser(parameters: Parameters, { widths, sides }: Pyramid, units: number, outputs: number): Block {
  const squeeze = dense(parameters, widths[widths.length - 1], units);
  const gather = dense(parameters, sides[0] * sides[1] * units, outputs);
  const modulate = film(parameters, conditionWidth, outputs);
  return (features, condition) =>
    silu(modulate(gather(tf.reshape(squeeze(silu(features)), [features.shape[0], -1])), condition));
}

/** A U-Net that gives the velocity of the noisy image as its angle grows. */
export function denoiserOf(parameters: Parameters, design: Design): Network {
  const { units, height, width, channels } = design;
  const pyramid = pyramidOf(design, units);
  const { widths, sides } = pyramid;
  const [narrow, wide] = [Math.ceil(units / 2), 8 * units];
  const conditionOf = conditioner(parameters, design);
  const encode = encoder(parameters, design, pyramid);
  const summarise = summariser(parameters, pyramid, narrow, wide);
  const scatter = dense(parameters, wide, sides[0] * sides[1] * narrow);
  const widen = dense(parameters, narrow, widths[widths.length - 1]);
  const levels = widths.map((own, level) => ({
    block: residualBlock(parameters, own),
    double: level === 0 ? dense(parameters, own, 4 * channels, 0) : dense(parameters, own, 4 * widths[level - 1]),
  }));
  const passThrough = dense(parameters, conditionWidth, 1, 0);
  return (images, angles, covariates) => {
    const condition = conditionOf(angles, covariates);
    const skips = encode(images, condition);
    const whole = scatter(summarise(skips[skips.length - 1], condition));
    const joined = levels.reduceRight(
      (features, { block, double }, level) => unfoldPixels(double(block(tf.add(features, skips[level]), condition))),
      widen(tf.reshape(whole, [-1, ...sides, narrow])),
    );
    const direct = tf.mul(images, tf.reshape(passThrough(condition), [-1, 1, 1, 1]));
    return tf.add(tf.slice(joined, [0, 0, 0, 0], [-1, height, width, -1]), direct);
  };
}

/** The U-Net's encoder at half its width, then the log odds of each class. */
export function classifierOf(parameters: Parameters, design: Design): Network {
  const units = Math.ceil(design.units / 2);
  const pyramid = pyramidOf(design, units);
  const conditionOf = conditioner(parameters, design);
  const encode = encoder(parameters, design, pyramid);
  const summarise = summariser(parameters, pyramid, units, 8 * units);
  const [ofImage, ofCovariates] = [8 * units, conditionWidth].map((inputs) =>
    dense(parameters, inputs, design.classes, 0.1),
  );
  return (images, angles, covariates) => {
    const condition = conditionOf(angles, covariates);
    const [coarsest] = encode(images, condition).slice(-1);
    // Pure noise says nothing of the class, and guidance would magnify any false signal there without bound.
    const evidence = tf.mul(ofImage(summarise(coarsest, condition)), tf.tanh(tf.mul(4, tf.cos(angles))));
    return tf.add(evidence, ofCovariates(condition));
  };
}
