// The three belief nets of the paper's Figure 3, with its names for the latent variables.
import * as tf from '@tensorflow/tfjs-core';
import type { OptionValues } from '../../../model/options.js';
import { perceptron } from '../../../tensor/layers/dense.js';
import { divergence, drawFrom, gaussianLayer, type Gaussian } from '../../../tensor/layers/gaussians.js';
import type { Noise } from '../../../tensor/noise.js';
import type { Parameters } from '../../../tensor/parameters.js';
import { representation, type Representation } from '../../networks/parts.js';
import type { Recipe } from '../../networks/recipe.js';
import type { vaeciOptions } from './options.js';

export type Options = OptionValues<typeof vaeciOptions>;

export interface Latent {
  posterior: Gaussian;
  value: tf.Tensor;
}

/** Posteriors start narrow, so that their noise does not drown a faint signal. */
const narrow = -6;

const joined = (...parts: tf.Tensor[]): tf.Tensor => tf.concat(parts, 1);
const drawn = (posterior: Gaussian, noise: Noise): Latent => ({ posterior, value: drawFrom(posterior, noise) });

export interface BeliefNet {
  /** The latents from which the outcome is predicted. They never see it. */
  outcomeBranch(x: tf.Tensor, t: tf.Tensor, noise: Noise): Record<string, Latent>;
  /** All latents, and the two parts of the evidence lower bound. */
  explain(
    branch: Record<string, Latent>,
    x: tf.Tensor,
    t: tf.Tensor,
    y: tf.Tensor,
    noise: Noise,
  ): { latents: Record<string, Latent>; reconstruction: tf.Tensor; divergence: tf.Tensor };
  penalties: Representation['penalties'];
}

export function beliefNet(parameters: Parameters, inputs: number, options: Options, recipe: Recipe): BeliefNet {
  const { architecture, latents: size, units } = options;
  const conditional = (width: number): ((input: tf.Tensor) => Gaussian) => {
    const [hidden, top] = [
      perceptron(parameters, [width, size], tf.elu),
      gaussianLayer(parameters, size, size, narrow / 2),
    ];
    return (input) => top(tf.elu(hidden(input)));
  };
  const { represent, penalties } = representation(parameters, inputs + 1, options, recipe);
  const first = gaussianLayer(parameters, units, size, narrow);
  const hybrid = architecture === 'hybrid' && {
    z1: gaussianLayer(parameters, size, size, narrow),
    z5: gaussianLayer(parameters, size, size, narrow),
    prior: conditional(2 * size),
  };
  const treatmentBranch = architecture !== 'series' && conditional(inputs + 1);
  // Each of these is an M2 model: a label and an upper latent make the prior of a lower one.
  const stacks = [['z1', 'z2'], ...(treatmentBranch ? [['z3', 'z4']] : []), ...(hybrid ? [['z5', 'z6']] : [])].map(
    ([lower, upper]) => ({ lower, upper, posterior: conditional(size + 1), prior: conditional(size + 1) }),
  );
  const decode = perceptron(parameters, [size + (treatmentBranch ? size : 1), size, inputs], tf.elu);

  return {
    penalties,
    outcomeBranch(x, t, noise): Record<string, Latent> {
      const bottom = drawn(first(represent(joined(x, t))), noise);
      return hybrid
        ? { z7: bottom, z1: drawn(hybrid.z1(bottom.value), noise), z5: drawn(hybrid.z5(bottom.value), noise) }
        : { z1: bottom };
    },
    explain(branch, x, t, y, noise) {
      const latents: Record<string, Latent> = {
        ...branch,
        ...(treatmentBranch && { z3: drawn(treatmentBranch(joined(x, y)), noise) }),
      };
      const divergences = stacks.flatMap(({ lower, upper, posterior, prior }) => {
        const label = lower === 'z3' ? t : y;
        latents[upper] = drawn(posterior(joined(label, latents[lower].value)), noise);
        return [
          divergence(latents[lower].posterior, prior(joined(label, latents[upper].value))),
          divergence(latents[upper].posterior),
        ];
      });
      if (hybrid)
        divergences.push(divergence(latents.z7.posterior, hybrid.prior(joined(latents.z1.value, latents.z5.value))));
      const decoded = decode(joined(latents[hybrid ? 'z7' : 'z1'].value, treatmentBranch ? latents.z3.value : t));
      return {
        latents,
        reconstruction: tf.mul(0.5, tf.mean(tf.sum(tf.squaredDifference(decoded, x), 1))),
        divergence: tf.addN(divergences),
      };
    },
  };
}
