// Algorithm 1: abduction by deterministic DDIM, then decoding that the classifier guides.
import * as tf from '@tensorflow/tfjs-core';
import { blankImages, valuesIn, type Images } from '../../../data/images/images.js';
import type { Random } from '../../../stats/random.js';
import { sumOver, tabulate } from '../../../stats/vector.js';
import { hostArray, type HostArray } from '../../../tensor/host-array.js';
import { inputGradient, logSoftmax } from '../../../tensor/layers/functions.js';
import type { Session } from '../../../tensor/session.js';
import type { StepBody } from '../../../tensor/step.js';
import type { Design, Network } from './blocks.js';
import { recipeFor } from './recipes.js';

const valuesInBatch = 16 * 28 * 28;

/** Images from −1 to 1, or their noise, each with its covariates. */
export interface States {
  values: Float32Array;
  covariates: HostArray;
}

export interface Guidance {
  /** A class for each image. */
  targets: ArrayLike<number>;
  scale: number;
}

/** The noise of some images, and what a round trip through it makes of them. */
export interface Abduction {
  originals: States;
  noise: States;
  returned: Float32Array;
}

type Velocity = StepBody<'images' | 'angles' | 'covariates' | 'targets', 'velocities'>;

/** Each preview asks for the same one. */
const averages = new WeakMap<Images, Float64Array>();

/** From −1 to 1, of at most 5,000 of them. */
function averageOf({ pixels, count }: Images, size: number): Float64Array {
  const some = Math.min(count, 5000);
  return tabulate(
    size,
    (j) => sumOver(some, (i) => pixels[Math.floor((i * count) / some) * size + j]) / some / 127.5 - 1,
  );
}

export class Sampler {
  private readonly path: number[];
  private readonly plain: Velocity;
  private readonly guided: Velocity;

  constructor(
    private readonly session: Session,
    private readonly design: Design,
    denoiser: Network,
    classifier: Network,
    passes: number,
  ) {
    this.path = recipeFor(design).path(passes);
    this.plain = ({ images, angles, covariates }) => ({ velocities: denoiser(images, angles, covariates) });
    // The paper's ε − s √(1 − α) ∇ log p, as a velocity. The targets' indicators carry the scale.
    this.guided = ({ images, angles, covariates, targets }) => {
      const pull = inputGradient((own) => tf.mul(targets, logSoftmax(classifier(own, angles, covariates))), images);
      const tangents = tf.reshape(tf.div(tf.sin(angles), tf.cos(angles)), [-1, 1, 1, 1]);
      return { velocities: tf.sub(denoiser(images, angles, covariates), tf.mul(tangents, pull)) };
    };
  }

  async abduct(images: Images, covariates: HostArray): Promise<Abduction> {
    const originals = { values: Float32Array.from(images.pixels, (value) => value / 127.5 - 1), covariates };
    const noise = { values: await this.follow(originals, this.path), covariates };
    return { originals, noise, returned: await this.follow(noise, this.path.toReversed()) };
  }

  /** By default what the round trip loses is added back, so that only the guidance changes an image. */
  async counterfactuals({ originals, noise, returned }: Abduction, guidance: Guidance): Promise<Images> {
    const decoded = guidance.scale === 0 ? returned : await this.follow(noise, this.path.toReversed(), guidance);
    return this.imagesOf(
      this.design.isPublished ? decoded : decoded.map((value, i) => value + originals.values[i] - returned[i]),
    );
  }

  /** Noise at the last angle, which is centred on what is left there of the average image. */
  freshNoise(images: Images, covariates: HostArray, random: Random): States {
    const size = valuesIn(this.design);
    const lastAngle = this.path[this.path.length - 1];
    const centre = averages.get(images) ?? averageOf(images, size);
    averages.set(images, centre);
    const values = new Float32Array(covariates.shape[0] * size).map(
      (_, i) => Math.cos(lastAngle) * centre[i % size] + Math.sin(lastAngle) * random.normal(),
    );
    return { values, covariates };
  }

  async decode(noise: States, guidance?: Guidance): Promise<Images> {
    return this.imagesOf(await this.follow(noise, this.path.toReversed(), guidance));
  }

  imagesOf(values: Float32Array): Images {
    if (!values.every(Number.isFinite)) throw new Error('its images are not finite. Lower the scale or the rate.');
    const images = blankImages(this.design, values.length / valuesIn(this.design));
    images.pixels.set(Uint8ClampedArray.from(values, (value) => 127.5 * (value + 1)));
    return images;
  }

  /** By default each DDIM step is corrected by the error of the last one's velocity, which makes it second order. */
  private async follow({ values, covariates }: States, path: number[], guidance?: Guidance): Promise<Float32Array> {
    const { session, design } = this;
    const [size, width] = [valuesIn(design), covariates.shape[1]];
    const batch = Math.min(Math.ceil(valuesInBatch / size), 32);
    const step = session.step(guidance ? this.guided : this.plain);
    const random = session.random('decoding');
    const results = new Float32Array(values.length);
    // The last batch is filled with zeros, so that one compiled step serves all.
    const part = (all: Float32Array, first: number, shape: number[], each: number): HostArray => {
      const filled = new Float32Array(batch * each);
      filled.set(all.subarray(first * each, (first + batch) * each));
      return hostArray(filled, [batch, ...shape]);
    };
    for (let first = 0; first * size < values.length; first += batch) {
      const inputs = {
        images: part(values, first, [design.height, design.width, design.channels], size),
        covariates: part(covariates.values, first, [width], width),
        angles: hostArray(new Float32Array(batch)),
        targets: hostArray(new Float32Array(batch * design.classes), [batch, design.classes]),
      };
      for (let i = 0; guidance && i < Math.min(batch, guidance.targets.length - first); i++)
        inputs.targets.values[i * design.classes + guidance.targets[first + i]] = guidance.scale;
      const [images, expected] = [inputs.images.values, new Float32Array(batch * size)];
      for (let pass = 0; pass < path.length - 1; pass++) {
        const turn = path[pass + 1] - path[pass];
        const [cos, sin] = [Math.cos(turn), Math.sin(turn)];
        await session.pause('decoding');
        inputs.angles.values.fill(path[pass]);
        const velocities = step.run(inputs, random).velocities.values;
        for (let i = 0; i < images.length; i++) {
          const correction = pass === 0 || design.isPublished ? 0 : (velocities[i] - expected[i]) / 2;
          expected[i] = cos * velocities[i] - sin * images[i];
          images[i] = cos * images[i] + sin * (velocities[i] + correction);
        }
      }
      results.set(images.subarray(0, results.length - first * size), first * size);
    }
    return results;
  }
}
