// The identifiable VAE of section 4.2: a prior given the treatment and the covariates, an encoder, and a decoder of the proxies.
import * as tf from '@tensorflow/tfjs-core';
import { bentLine, dense } from '../../../tensor/layers/dense.js';
import { logSoftmax } from '../../../tensor/layers/functions.js';
import { divergence, surprisal, type Gaussian } from '../../../tensor/layers/gaussians.js';
import type { Noise } from '../../../tensor/noise.js';
import type { Parameters } from '../../../tensor/parameters.js';
import type { Tensors } from '../../../tensor/step.js';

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

export function identifiableVae(parameters: Parameters, layout: Layout, latents: number, units: number): Vae {
  const { widths, numbers, levels } = layout;
  const conditions = widths.treatment + widths.covariates;
  const ofPrior = bentLine(parameters, [conditions, units, 2 * latents], tf.elu);
  const encoder = bentLine(parameters, [conditions + widths.proxies, units, units, 2 * latents], tf.elu, 0.1);
  const decoder = bentLine(parameters, [latents, units, widths.proxies], tf.elu, 0.3);
  const direct = layout.followCovariates ? dense(parameters, widths.covariates, widths.proxies, 0) : undefined;
  // Eq. 7 has additive noise, so each proxy has one variance.
  const noiseLevels = parameters.variable('noise', [Math.max(numbers, 1)]);

  const gaussian = (output: tf.Tensor): Gaussian => {
    const [mean, spread] = tf.split(output, 2, 1);
    return { mean, logVariance: tf.mul(10, tf.tanh(tf.mul(spread, 0.2))) };
  };
  const prior: Vae['prior'] = ({ treatment, covariates }) =>
    gaussian(ofPrior.apply(tf.concat([treatment, covariates], 1)));
  const posterior: Vae['posterior'] = ({ treatment, covariates, proxies }) =>
    gaussian(encoder.apply(tf.concat([treatment, covariates, proxies], 1)));

  const misfit = (latent: tf.Tensor, { proxies, covariates }: Tensors<Input>): tf.Tensor => {
    const decoded = direct ? tf.add(decoder.apply(latent), direct(covariates)) : decoder.apply(latent);
    const sizes = [...(numbers > 0 ? [numbers] : []), ...levels];
    const [outputs, observed] = [decoded, proxies].map((all) => (sizes.length > 1 ? tf.split(all, sizes, 1) : [all]));
    const logVariance = tf.mul(8, tf.tanh(tf.mul(noiseLevels, 0.4)));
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
