// How the two recipes build, train and follow their networks.
import * as tf from '@tensorflow/tfjs-core';
import type { Noise } from '../../../tensor/noise.js';
import type { Parameters } from '../../../tensor/parameters.js';
import { constant, cosineDecay, type Schedule } from '../../../tensor/schedules.js';
import type { Design, Network } from './blocks.js';
import { classifierOf, denoiserOf } from './networks.js';
import { publishedAngles, publishedClassifier, publishedDenoiser } from './published.js';

export interface ImageRecipe {
  denoiser: (parameters: Parameters, design: Design) => Network;
  classifier: (parameters: Parameters, design: Design) => Network;
  /** The classifier's training, as multiples of the denoiser's. */
  ofClassifier: { steps: number; batch: number };
  rate: (highest: number) => Schedule;
  /** An angle for each image of a batch. */
  drawAngles: (count: number, noise: Noise) => tf.Tensor;
  /** The weight of the squared error of a velocity. */
  weightAt: (angles: tf.Tensor) => tf.Tensor;
  /** The angles that DDIM passes, from an image to its noise. */
  path: (passes: number) => number[];
}

/** What is left of the image here is 7%. Beyond, guidance grows as the tangent does. */
const lastAngle = 1.5;

const published: ImageRecipe = {
  denoiser: publishedDenoiser,
  classifier: publishedClassifier,
  ofClassifier: { steps: 1 / 10, batch: 1 },
  rate: constant,
  drawAngles(count, noise) {
    const angles = publishedAngles().slice(1);
    return tf.gather(tf.tensor1d(angles), tf.cast(tf.floor(tf.mul(angles.length, noise.uniform([count, 1]))), 'int32'));
  },
  // Eq. 1 is (1 − α) times the squared error of the noise, which is cos² times that of the velocity.
  weightAt: (angles) => tf.square(tf.mul(tf.sin(angles), tf.cos(angles))),
  path(passes) {
    const angles = publishedAngles();
    return Array.from({ length: passes + 1 }, (_, pass) => angles[Math.round((pass * (angles.length - 1)) / passes)]);
  },
};

const own: ImageRecipe = {
  denoiser: denoiserOf,
  classifier: classifierOf,
  ofClassifier: { steps: 1 / 3, batch: 2 },
  rate: (highest) => cosineDecay(highest, 0.03),
  // Large angles are drawn more often, as an image's shape is decided there.
  drawAngles: (count, noise) => tf.mul(Math.PI / 2, tf.exp(tf.mul(0.7, tf.log(noise.uniform([count, 1]))))),
  weightAt: tf.onesLike,
  path: (passes) => Array.from({ length: passes + 1 }, (_, pass) => (pass * lastAngle) / passes),
};

export const recipeFor = ({ isPublished }: Pick<Design, 'isPublished'>): ImageRecipe => (isPublished ? published : own);
