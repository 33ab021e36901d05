// The paper's Algorithm 1: a VAE, a generator, a discriminator and a Q network, which learn in one loop.
import * as tf from '@tensorflow/tfjs-core';
import type { OptionValues } from '../../../model/options.js';
import type { HostArray } from '../../../tensor/host-array.js';
import { perceptron } from '../../../tensor/layers/dense.js';
import { detached } from '../../../tensor/layers/distances.js';
import { logisticLoss } from '../../../tensor/layers/functions.js';
import { divergence, drawFrom, gaussianLayer, surprisal, type Gaussian } from '../../../tensor/layers/gaussians.js';
import type { Noise } from '../../../tensor/noise.js';
import { train } from '../../../tensor/train.js';
import { hidden, representation, weightDecay } from '../../network-parts.js';
import { factualOf, onBaseline, type Batch, type Features, type TrainingSetup } from '../network-training.js';
import { head } from '../two-heads.js';
import type { drvidalOptions } from './options.js';

export type Options = OptionValues<typeof drvidalOptions>;

/** The latents of the covariates, the treatment, the factual outcome and the counterfactual one. */
const codeSize = 5 + 1 + 1 + 1;
const noiseSize = 8;

/** Each row's outcome in the arm that it was not in, as the generator has it. */
export async function generateCounterfactuals(
  { session, data, planFor, lossOf, misfit, expectation }: TrainingSetup,
  inputs: number,
  options: Options,
): Promise<HostArray> {
  const parameters = session.parameters('counterfactuals');
  const [ofVae, ofGenerator, ofDiscriminator] = ['vae', 'generator', 'discriminator'].map((name) =>
    parameters.part(name),
  );
  const trunk = perceptron(ofVae, [inputs, ...hidden(3, 15)], tf.relu);
  const posteriors = gaussianLayer(ofVae, 15, codeSize);
  const encode = (x: tf.Tensor): Gaussian => posteriors(tf.relu(trunk(x)));
  const decode = perceptron(ofVae, [codeSize, ...hidden(4, 15), inputs], tf.relu);
  const { represent, sparsity } = representation(ofGenerator, inputs + codeSize + noiseSize, options);
  const heads = [0, 1].map(() => head(ofGenerator, options.units, options));
  const [qTrunk, qTop] = [
    perceptron(ofGenerator, [2, ...hidden(3, 8)], tf.relu),
    gaussianLayer(ofGenerator, 8, codeSize),
  ];
  const discriminate = perceptron(ofDiscriminator, [inputs + 2, ...hidden(3, 30), 1], tf.relu);

  const generate = (features: Features, codes: tf.Tensor, noise: Noise): tf.Tensor[] => {
    const shape = [codes.shape[0], noiseSize];
    const represented = represent(
      tf.concat([features.covariates, codes, noise.isTraining ? noise.normal(shape) : tf.zeros(shape)], 1),
    );
    return onBaseline(
      heads.map((own) => own(represented)),
      features,
    );
  };
  const expected = (features: Features, noise: Noise): tf.Tensor[] =>
    generate(features, encode(features.covariates).mean, noise);
  /** The loss of telling which of a row's two outcomes is the real one. */
  const confusion = ({ covariates, treated, outcome }: Batch, [untreated, exposed]: tf.Tensor[]): tf.Tensor => {
    const pair = [
      factualOf([outcome, expectation(untreated)], treated),
      factualOf([expectation(exposed), outcome], treated),
    ];
    return tf.mean(logisticLoss(discriminate(tf.concat([covariates, ...pair], 1)), treated));
  };

  const [vae, generator, discriminator] = [ofVae, ofGenerator, ofDiscriminator].map(({ variables }) =>
    session.adam(variables, { weightDecay }),
  );
  await train(session, {
    ...planFor(expected),
    data,
    parameters,
    update(batch, noise) {
      const { covariates, treated, outcome, weight, rate } = batch;
      const evidence = vae.minimise(() => {
        const posterior = encode(covariates);
        return [
          tf.mul(0.5, tf.mean(tf.sum(tf.squaredDifference(decode(drawFrom(posterior, noise)), covariates), 1))),
          divergence(posterior),
        ];
      }, rate);
      const codes = detached(drawFrom(encode(covariates), noise));
      const generated = generate(batch, codes, noise);
      const discrimination = discriminator.minimise(() => confusion(batch, generated), tf.mul(rate, 0.2));
      const loss = generator.minimise(() => {
        const both = generate(batch, codes, noise);
        const information = options.information
          ? [tf.mul(options.lambda, surprisal(qTop(tf.relu(qTrunk(tf.concat(both.map(expectation), 1)))), codes))]
          : [];
        const game = tf.addN([tf.neg(confusion(batch, both)), ...information]);
        return [
          misfit(tf.mean(tf.mul(weight, lossOf(factualOf(both, treated), outcome)))),
          tf.div(game, options.gamma),
          sparsity(batch.sparsity),
        ];
      }, rate);
      return { loss, "auto-encoder's loss": evidence, "discriminator's loss": discrimination };
    },
  });
  const { other } = await session.predict(data, (batch, noise) => ({
    other: expectation(factualOf(expected(batch, noise).reverse(), batch.treated)),
  }));
  return other;
}
