// The networks that score counterfactuals. None of them takes part in making one.
import * as tf from '@tensorflow/tfjs-core';
import { resized, valuesIn, type Images } from '../../../data/images/images.js';
import { hostArray, type DataArray, type HostArray } from '../../../tensor/host-array.js';
import { dense, perceptron, type Layer } from '../../../tensor/layers/dense.js';
import { logisticLoss, silu } from '../../../tensor/layers/functions.js';
import { divergence, drawFrom, gaussianLayer } from '../../../tensor/layers/gaussians.js';
import { convolution, unfoldPixels } from '../../../tensor/layers/images.js';
import type { Parameters } from '../../../tensor/parameters.js';
import { cosineDecay } from '../../../tensor/schedules.js';
import type { Session } from '../../../tensor/session.js';
import type { StepBody } from '../../../tensor/step.js';
import { padded, type Design } from './blocks.js';
import { centred, crossEntropy, learn, type Course } from './learning.js';
import type { Judgement } from './metrics.js';
import { classifierOf } from './networks.js';

const largestSide = 32;
const vaeLatents = 20;

export function pixelsOf({ pixels, count, height, width, channels }: Images): DataArray {
  return { values: pixels, shape: [count, height, width, channels] };
}

const shares = (pixels: tf.Tensor): tf.Tensor => tf.mul(tf.reshape(pixels, [pixels.shape[0], -1]), 1 / 255);

/** From bytes to the log odds of each pixel. As in Van Looveren and Klaise (2021), three convolutions of 16, 8 and 8 filters each halve the sides. */
function autoencoder(parameters: Parameters, channels: number): Layer {
  const widths = [channels, 16, 8, 8];
  const down = widths.slice(1).map((width, i) => convolution(parameters, widths[i], width, { size: 4, stride: 2 }));
  const up = widths.slice(1).map((width, i) => convolution(parameters, width, 4 * widths[i]));
  return (pixels) => {
    const code = down.reduce((features, layer) => silu(layer(features)), padded(tf.mul(pixels, 1 / 255), down.length));
    const logits = up.reduceRight(
      (features, layer, i) => unfoldPixels(layer(i === up.length - 1 ? features : silu(features))),
      code,
    );
    return tf.reshape(tf.slice(logits, [0, 0, 0, 0], pixels.shape), [pixels.shape[0], -1]);
  };
}

export interface Judges {
  /** The class and the latent distribution of each image. */
  see: (images: Images) => Promise<Pick<Judgement, 'classes' | 'means' | 'logVariances'>>;
  /** That, and its reconstructions. */
  judge: (images: Images) => Promise<Judgement>;
}

/** `course` has the training rows, and the steps of the denoiser. Large images are judged at a smaller size. */
export async function trainJudges(
  session: Session,
  design: Design,
  images: Images,
  classes: Int32Array,
  course: Pick<Course, 'data' | 'rows' | 'steps'>,
  phase: <Outcome>(from: number, to: number, work: () => Promise<Outcome>) => Promise<Outcome>,
): Promise<Judges> {
  const size = { height: Math.min(design.height, largestSide), width: Math.min(design.width, largestSide) };
  const inputsOf = (own: Images): { pixels: DataArray } => ({ pixels: pixelsOf(resized(own, size)) });
  const data = { ...course.data, ...inputsOf(images) };
  const values = valuesIn({ ...design, ...size });
  const courseOf = (name: string, steps: number, rows = course.rows, rate = 0.003): Course => ({
    name,
    data,
    rows,
    steps: Math.ceil(steps),
    batch: 64,
    rate: cosineDecay(rate, 0.03),
  });

  const ofClassifier = session.parameters('judge');
  const network = classifierOf(ofClassifier, { ...design, ...size, covariates: 1 });
  const classify: Layer = (pixels) =>
    network(centred(pixels), tf.zeros([pixels.shape[0], 1]), tf.zeros([pixels.shape[0], 1]));
  await phase(0, 0.5, () =>
    learn(session, ofClassifier, courseOf('judge', Math.min(course.steps / 4, 1200)), (batch) =>
      crossEntropy(classify(batch.pixels), batch.classes),
    ),
  );

  const ofVae = session.parameters('VAE');
  const [hidden, posterior] = [dense(ofVae, values, 256), gaussianLayer(ofVae, 256, vaeLatents)];
  const encode = (pixels: tf.Tensor): ReturnType<typeof posterior> => posterior(silu(hidden(shares(pixels))));
  const decode = perceptron(ofVae, [vaeLatents, 256, values], silu);
  await phase(0.5, 0.7, () =>
    learn(session, ofVae, courseOf('VAE', Math.min(course.steps, 4000)), ({ pixels }, noise) => {
      const latent = encode(pixels);
      return tf.add(
        tf.mean(tf.sum(logisticLoss(decode(drawFrom(latent, noise)), shares(pixels)), 1)),
        divergence(latent),
      );
    }),
  );

  // One for each class, then one for all.
  const autoencoders: StepBody<'pixels', 'rebuilt'>[] = [];
  for (let k = 0, count = design.classes + 1; k < count; k++) {
    const parameters = session.parameters(`autoencoder ${k}`);
    const layers = autoencoder(parameters, design.channels);
    const rows = course.rows.filter((row) => k === design.classes || classes[row] === k);
    await phase(0.7 + (0.3 * k) / count, 0.7 + (0.3 * (k + 1)) / count, () =>
      learn(
        session,
        parameters,
        courseOf(`autoencoder ${k + 1}`, Math.min(course.steps / 2, 1000), rows, 0.01),
        ({ pixels }) => tf.mean(tf.sum(logisticLoss(layers(pixels), shares(pixels)), 1)),
      ),
    );
    autoencoders.push(({ pixels }) => ({ rebuilt: tf.sigmoid(layers(pixels)) }));
  }

  const see: Judges['see'] = async (own) => {
    const seen = await session.predict(
      inputsOf(own),
      ({ pixels }) => ({ logits: classify(pixels), ...encode(pixels) }),
      64,
    );
    const best = rowsOf(seen.logits).map((logits) => logits.indexOf(Math.max(...logits)));
    return { classes: best, means: rowsOf(seen.mean), logVariances: rowsOf(seen.logVariance) };
  };
  return {
    see,
    judge: async (own) => {
      const inputs = inputsOf(own);
      const rebuilt: Float32Array[][] = [];
      for (const body of autoencoders) rebuilt.push(rowsOf((await session.predict(inputs, body)).rebuilt));
      const pixels = Float32Array.from(inputs.pixels.values, (value) => value / 255);
      return { ...(await see(own)), pixels: rowsOf(hostArray(pixels, [own.count, values])), rebuilt };
    },
  };
}

function rowsOf({ shape: [rows, width], values }: HostArray): Float32Array[] {
  return Array.from({ length: rows }, (_, row) => values.subarray(row * width, (row + 1) * width));
}
