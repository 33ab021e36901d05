// The identifiable VAE of section 4.2: a prior given the treatment and the covariates, an encoder, and a decoder of the proxies.
import * as tf from '@tensorflow/tfjs-core';
import type { OptionValues } from '../../../model/options.js';
import { bentLine, dense, perceptron, type Shrunk } from '../../../tensor/layers/dense.js';
import { logSoftmax } from '../../../tensor/layers/functions.js';
import { divergence, surprisal, type Gaussian } from '../../../tensor/layers/gaussians.js';
import type { Noise } from '../../../tensor/noise.js';
import type { Parameters } from '../../../tensor/parameters.js';
import type { Tensors } from '../../../tensor/step.js';
import { hidden } from '../../networks/parts.js';
import type { cfdivaeOptions } from './options.js';

/** The proxies are numbers in standard units, and then the indicators of each category. */
export type Input = 'treatment' | 'covariates' | 'proxies';

export interface Layout {
  widths: Record<Input, number>;
  numbers: number;
  /** How many levels each category has. */
  levels: number[];
  /** Whether the covariates also cause the proxies. */
  followCovariates: boolean;
}

export interface Vae {
  prior: (batch: Tensors<Input>) => Gaussian;
  posterior: (batch: Tensors<Input>) => Gaussian;
  /** Minus the ELBO of Eq. 4, for a row on average. */
  loss: (batch: Tensors<Input>, noise: Noise) => tf.Tensor;
  roughness: () => tf.Tensor;
}

export type Design = Pick<OptionValues<typeof cfdivaeOptions>, 'recipe' | 'prior' | 'latents' | 'units'>;

/** Table 6. */
const publishedLayers = 3;

export function identifiableVae(parameters: Parameters, layout: Layout, design: Design): Vae {
  const { latents, units } = design;
  const isPublished = design.recipe === 'paper';
  const networkOf = (inputs: number, layers: number, outputs: number, lineGain?: number): Shrunk =>
    isPublished
      ? {
          apply: perceptron(parameters, [inputs, ...hidden(publishedLayers, units), outputs], tf.elu),
          roughness: () => tf.scalar(0),
        }
      : bentLine(parameters, [inputs, ...hidden(layers, units), outputs], tf.elu, lineGain);
  const { widths, numbers, levels } = layout;
  const conditions = widths.treatment + widths.covariates;
  const ofPrior = networkOf(conditions, 1, 2 * latents);
  const encoder = networkOf(conditions + widths.proxies, 2, 2 * latents, 0.1);
  const decoder = networkOf(latents, 1, widths.proxies, 0.3);
  const direct = layout.followCovariates ? dense(parameters, widths.covariates, widths.proxies, 0) : undefined;
  // In section 4.2 a proxy's variance is a function of the mediator. Eq. 7 has additive noise, and so has the default.
  const noiseLevels = parameters.variable('noise', [Math.max(numbers, 1)]);
  const ofNoise = isPublished ? networkOf(latents, 0, Math.max(numbers, 1)).apply : () => noiseLevels;

  const gaussian = (output: tf.Tensor): Gaussian => {
    const [mean, spread] = tf.split(output, 2, 1);
    return { mean, logVariance: tf.mul(10, tf.tanh(tf.mul(spread, 0.2))) };
  };
  const conditionsOf = ({ treatment, covariates }: Tensors<Input>): tf.Tensor =>
    tf.mul(Number(design.prior === 'conditional'), tf.concat([treatment, covariates], 1));
  const prior: Vae['prior'] = (batch) => gaussian(ofPrior.apply(conditionsOf(batch)));
  const posterior: Vae['posterior'] = (batch) =>
    gaussian(encoder.apply(tf.concat([conditionsOf(batch), batch.proxies], 1)));

  const misfit = (latent: tf.Tensor, { proxies, covariates }: Tensors<Input>): tf.Tensor => {
    const decoded = direct ? tf.add(decoder.apply(latent), direct(covariates)) : decoder.apply(latent);
    const sizes = [...(numbers > 0 ? [numbers] : []), ...levels];
    const [outputs, observed] = [decoded, proxies].map((all) => (sizes.length > 1 ? tf.split(all, sizes, 1) : [all]));
    const logVariance = tf.mul(8, tf.tanh(tf.mul(ofNoise(latent), 0.4)));
    return tf.addN(
      outputs.map((output, i) =>
        i === 0 && numbers > 0
          ? surprisal({ mean: output, logVariance }, observed[i])
          : tf.neg(tf.mean(tf.sum(tf.mul(observed[i], logSoftmax(output)), 1))),
      ),
    );
  };
  return {
    prior,
    posterior,
    loss: (batch, noise) => {
      const belief = posterior(batch);
      const offset = tf.mul(tf.exp(tf.mul(0.5, belief.logVariance)), noise.normal(belief.mean.shape));
      // Two opposite draws cancel most of the gradient's noise.
      const both = [tf.add, tf.sub].map((move) => misfit(move(belief.mean, offset), batch));
      return tf.add(tf.mul(0.5, tf.addN(both)), divergence(belief, prior(batch)));
    },
    roughness: () => tf.addN([ofPrior, encoder, decoder].map(({ roughness }) => roughness())),
  };
}
