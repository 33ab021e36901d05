// Learns the latent mediator from its proxies.
import * as tf from '@tensorflow/tfjs-core';
import { indicesWhere, mean, sum } from '../../../stats/vector.js';
import type { TrainingCurve } from '../../../tasks/progress.js';
import { Batcher, columnsOfHost, rowsIn, type HostArray, type HostArrays } from '../../../tensor/host-array.js';
import type { Noise } from '../../../tensor/noise.js';
import { cosineDecay } from '../../../tensor/schedules.js';
import type { Session } from '../../../tensor/session.js';
import type { Tensors } from '../../../tensor/step.js';
import { paceOfSteps, train } from '../../../tensor/train.js';
import { identifiableVae, type Design, type Input, type Layout } from './network.js';

/** The posterior of each dimension, row by row. */
export interface Belief {
  means: Float64Array[];
  variances: Float64Array[];
  /** The share of the mediator's own variation, apart from the treatment and the covariates, that the proxies show. */
  reliability: number;
}

export interface Mediator {
  latents: number;
  training: TrainingCurve;
  heldOutLoss: number;
  weights: HostArray[];
  /** Trains on with any rows that were held out, and gives the posterior in all. */
  finish: () => Promise<Belief>;
}

/** The precision of a normal prior on the weights that bend the networks. */
const shrinkage = 10;

/** Table 6. The rate falls to a hundredth in the course of training. */
const published = { epochs: 30, batch: 256, rate: 1e-3, fall: 0.01, ridge: 1e-4 };

type Size = Design & { steps: number };

interface Learner {
  /** From the start, with these rows held out. */
  learn: (heldOut: Int32Array) => Promise<{ training: TrainingCurve; weights: HostArray[] }>;
  refit: (weights: HostArray[], rows: Int32Array) => Promise<Belief>;
  /** The posterior in these rows, under the weights as they are. */
  believe: (rows: HostArrays<Input>) => Promise<Belief>;
}

export function learnerOf(session: Session, data: HostArrays<Input>, layout: Layout, size: Size): Learner {
  const [rows, isPublished] = [rowsIn(data), size.recipe === 'paper'];
  const { latents } = size;
  const steps = size.steps || published.epochs * Math.ceil(rows / published.batch);
  const parameters = session.parameters();
  const vae = identifiableVae(parameters, layout, size);
  const adam = session.adam(parameters.variables, isPublished ? {} : { clipNorm: 20 });
  const penalty = (): tf.Tensor =>
    isPublished
      ? tf.mul(published.ridge / 2, tf.addN(parameters.variables.map((own) => tf.sum(tf.square(own)))))
      : tf.mul(shrinkage / 2 / rows, vae.roughness());
  const update = (batch: Tensors<Input | 'rate'>, noise: Noise): Tensors<'loss'> => ({
    loss: adam.minimise(() => [vae.loss(batch, noise), penalty()], batch.rate),
  });
  const describe = (batch: Tensors<Input>): Tensors<'mean' | 'variance' | 'prior'> => {
    const { mean: centre, logVariance } = vae.posterior(batch);
    return { mean: centre, variance: tf.exp(logVariance), prior: tf.exp(vae.prior(batch).logVariance) };
  };
  const believe: Learner['believe'] = async (own) => {
    const described = await session.predict(own, describe, 2048);
    const [means, variances, priors] = [described.mean, described.variance, described.prior].map(columnsOfHost);
    return {
      means,
      variances,
      reliability: 1 - sum(variances.map((column, j) => mean(column) / mean(priors[j]))) / latents,
    };
  };
  const asPublished = {
    batch: published.batch,
    epochs: Math.ceil(steps / Math.ceil(rows / published.batch)),
    schedules: { rate: (progress: number) => published.rate * published.fall ** progress },
  };
  return {
    believe,
    async learn(heldOut) {
      const pace = paceOfSteps(steps, rows - heldOut.length);
      const training = await train<Input, 'rate'>(session, {
        data,
        parameters,
        update,
        ...(isPublished
          ? asPublished
          : {
              schedules: { rate: cosineDecay(0.01, 0.02) },
              validation: { loss: vae.loss, patience: pace.epochs, rows: heldOut },
              ...pace,
            }),
      });
      return { training, weights: parameters.snapshot() };
    },
    async refit(weights, taken) {
      const own = new Batcher(data).pick(taken);
      parameters.restore(weights);
      const schedules = { rate: cosineDecay(isPublished ? published.rate / 2 : 0.005, 0.05) };
      await train<Input, 'rate'>(session, {
        data: own,
        parameters,
        update,
        schedules,
        ...paceOfSteps(steps / 5, taken.length),
      });
      return believe(own);
    },
  };
}

export async function learnMediator(
  session: Session,
  data: HostArrays<Input>,
  layout: Layout,
  heldOut: Int32Array,
  size: Size,
): Promise<Mediator> {
  const { learn, refit, believe } = learnerOf(session, data, layout, size);
  const { training, weights } = await learn(heldOut);
  const heldOutLoss = training.losses[training.bestEpoch - 1].validation ?? NaN;
  return {
    latents: size.latents,
    training,
    weights,
    heldOutLoss,
    finish: () => (size.recipe === 'paper' ? believe(data) : refit(weights, indicesWhere(rowsIn(data)))),
  };
}
