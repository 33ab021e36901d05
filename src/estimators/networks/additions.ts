// The default recipe: what Causeway puts round each paper's method, so that one set of settings serves all data.
import * as tf from '@tensorflow/tfjs-core';
import { cosineDecay, ramp } from '../../tensor/schedules.js';
import { trainingOptions, type TrainingOptions } from './options.js';
import { publishedRecipe, type Published, type Recipe } from './recipe.js';

/** A hyperbolic sine: straight near zero, yet able to follow a skewed outcome's tail, up to 27 standard deviations. */
function withTails(output: tf.Tensor): tf.Tensor {
  const growth = tf.exp(tf.minimum(tf.maximum(output, -4), 4));
  return tf.mul(0.5, tf.sub(growth, tf.div(1, growth)));
}

export const defaultRecipe: Recipe = {
  isPublished: false,
  activation: tf.elu,
  // Small starting weights leave the linear start as the first prediction.
  gain: 0.7,
  normalise: (represented) => represented,
  output: withTails,
  // The root of a squared error lets one penalty suit any level of noise (Belloni, Chernozhukov and Wang, 2011).
  misfit: (meanLoss, { isBinary }) => (isBinary ? tf.mul(2, meanLoss) : tf.sqrt(tf.add(meanLoss, 1e-8))),
  // A group lasso on the first layer (Feng and Simon, 2017), which lets the network ignore covariates that do not matter.
  penalties: ({ representation: [first] }, weight) => [
    tf.mul(weight, tf.sum(tf.sqrt(tf.add(tf.sum(tf.square(first), 1), 1e-8)))),
  ],
  adam: { weightDecay: 0.1 },
  validationFolds: 5,
  // Large samples take larger batches and fewer epochs, since an epoch of them is already many steps.
  paceOf({ epochs, patience, batch, rate }, rows) {
    const factor = Math.max(1, rows / 1000);
    return {
      epochs: Math.ceil((epochs || trainingOptions.epochs.default) / Math.min(factor, 10) ** 0.75),
      patience: Math.ceil(patience / Math.min(factor, 10)),
      batch: Math.round(batch * Math.min(Math.sqrt(factor), 8)),
      // The lasso starts at zero, or it could silence a network that has not yet found its signal.
      schedules: { rate: cosineDecay(rate, 0.02), penalty: ramp(0, 0.25 / Math.sqrt(rows), 0.2) },
    };
  },
};

export function recipeOf({ recipe }: Pick<TrainingOptions, 'recipe'>, paper: Published): Recipe {
  return recipe === 'paper' ? publishedRecipe(paper) : defaultRecipe;
}
