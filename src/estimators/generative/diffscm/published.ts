// The networks and the noise schedule of the paper's Appendix E for MNIST, after Dhariwal and Nichol (2021).
import * as tf from '@tensorflow/tfjs-core';
import { dense } from '../../../tensor/layers/dense.js';
import { silu } from '../../../tensor/layers/functions.js';
import { convolution, unfoldPixels } from '../../../tensor/layers/images.js';
import type { Parameters } from '../../../tensor/parameters.js';
import { conditioner, padded, residualBlock, type Design, type Network } from './blocks.js';

const times = 1000;

/** The angle at each time from 0 to T: cos² of it is the α of a β that rises evenly from 0.0001 to 0.02. */
export function publishedAngles(): number[] {
  let alpha = 1;
  return [
    0,
    ...Array.from({ length: times }, (_, t) =>
      Math.acos(Math.sqrt((alpha *= 1 - 1e-4 - ((0.02 - 1e-4) * t) / (times - 1)))),
    ),
  ];
}

/** The features at each resolution, the full one first. */
function encoder(
  parameters: Parameters,
  channels: number,
  widths: number[],
): (images: tf.Tensor, condition: tf.Tensor) => tf.Tensor[] {
  const levels = widths.map((width, level) => ({
    enter: convolution(
      parameters,
      level === 0 ? channels : widths[level - 1],
      width,
      level === 0 ? {} : { size: 2, stride: 2 },
    ),
    block: residualBlock(parameters, width),
  }));
  return (images, condition) => {
    let features = padded(images, widths.length - 1);
    return levels.map(({ enter, block }) => (features = block(enter(features), condition)));
  };
}

/** ε_θ is a U-Net. Its noise is given as the velocity (ε − x sin φ) / cos φ. */
export function publishedDenoiser(parameters: Parameters, design: Design): Network {
  const { units, height, width, channels } = design;
  const widths = [1, 2, 4].map((multiple) => multiple * units);
  const conditionOf = conditioner(parameters, design);
  const encode = encoder(parameters, channels, widths);
  const levels = widths.map((own, level) => ({
    join: dense(parameters, level === widths.length - 1 ? own : 2 * own, own),
    block: residualBlock(parameters, own),
    double: level > 0 ? dense(parameters, own, 4 * widths[level - 1]) : undefined,
  }));
  const last = convolution(parameters, units, channels, { gain: 0 });
  return (images, angles, covariates) => {
    const condition = conditionOf(angles, covariates);
    const skips = encode(images, condition);
    const [features] = levels.reduceRight<tf.Tensor[]>((below, { join, block, double }, level) => {
      const own = block(join(tf.concat([...below, skips[level]], 3)), condition);
      return [double ? unfoldPixels(double(own)) : own];
    }, []);
    const noise = tf.slice(last(silu(features)), [0, 0, 0, 0], [-1, height, width, -1]);
    const [cos, sin] = [tf.cos(angles), tf.sin(angles)].map((own) => tf.reshape(own, [-1, 1, 1, 1]));
    return tf.div(tf.sub(noise, tf.mul(sin, images)), cos);
  };
}

/** The U-Net's encoder at half its width and one level deeper, then pooling and a linear classifier. */
export function publishedClassifier(parameters: Parameters, design: Design): Network {
  const widths = [1, 2, 4, 4].map((multiple) => multiple * Math.ceil(design.units / 2));
  const conditionOf = conditioner(parameters, design);
  const encode = encoder(parameters, design.channels, widths);
  const classify = dense(parameters, widths[widths.length - 1], design.classes);
  return (images, angles, covariates) => {
    const [coarsest] = encode(images, conditionOf(angles, covariates)).slice(-1);
    return classify(tf.mean(silu(coarsest), [1, 2]));
  };
}
