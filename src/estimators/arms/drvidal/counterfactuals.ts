// The paper's Algorithm 1: a VAE, a generator, a discriminator and a Q network, which learn in one loop.
import * as tf from '@tensorflow/tfjs-core';
import type { OptionValues } from '../../../model/options.js';
import type { Tensors } from '../../../tensor/compiled-step.js';
import type { HostArray } from '../../../tensor/host-array.js';
import { perceptron } from '../../../tensor/layers/dense.js';
import { detached } from '../../../tensor/layers/distances.js';
import { logisticLoss } from '../../../tensor/layers/functions.js';
import { divergence, drawFrom, gaussianLayer, surprisal, type Gaussian } from '../../../tensor/layers/gaussians.js';
import type { Noise } from '../../../tensor/noise.js';
import { train } from '../../../tensor/train.js';
import { hidden, representation, type Size } from '../../networks/parts.js';
import type { Recipe } from '../../networks/recipe.js';
import { factualOf, weightedFactualLoss, type Batch, type Features, type TrainingSetup } from '../network-training.js';
import { head, outcomesFrom } from '../two-heads.js';
import type { drvidalOptions } from './options.js';

export type Options = OptionValues<typeof drvidalOptions>;

/** The latents of the covariates, the treatment, the factual outcome and the counterfactual one. */
const codeSize = 5 + 1 + 1 + 1;

interface Design {
  noiseSize: number;
  /** Whether the generator sees the covariates as well as their codes. */
  seesCovariates: boolean;
  sizeOf: (options: Options) => Size & { headUnits: number };
  /** The learning rates of the auto-encoder and the discriminator, over the generator's. */
  rates: [number, number];
}

const designs: Record<Options['recipe'], Design> = {
  // Appendix A9.
  paper: {
    noiseSize: 92,
    seesCovariates: false,
    sizeOf: ({ units }) => ({ layers: 2, units: Math.ceil(units / 2), headUnits: Math.ceil(units / 2) }),
    rates: [10, 5],
  },
  // Eight codes learned without the outcome lose most of what predicts it.
  default: {
    noiseSize: 8,
    seesCovariates: true,
    sizeOf: ({ layers, units }) => ({ layers, units, headUnits: Math.ceil(units / 2) }),
    rates: [1, 0.2],
  },
};

/** Line 18: a row's two outcomes, of which that of its own arm is the real one. */
export function completed(
  [untreated, exposed]: tf.Tensor[],
  { treated, outcome }: Tensors<'treated' | 'outcome'>,
): tf.Tensor[] {
  return [factualOf([outcome, untreated], treated), factualOf([exposed, outcome], treated)];
}

/** Each row's outcome in the arm that it was not in, as the generator has it. */
export async function generateCounterfactuals(
  setup: TrainingSetup,
  inputs: number,
  options: Options,
  recipe: Recipe,
): Promise<HostArray> {
  const { session, data, planFor, expectation } = setup;
  const { noiseSize, seesCovariates, sizeOf, rates } = designs[options.recipe];
  const size = sizeOf(options);
  const parameters = session.parameters('counterfactuals');
  const [ofVae, ofGenerator, ofDiscriminator] = ['vae', 'generator', 'discriminator'].map((name) =>
    parameters.part(name),
  );
  const trunk = perceptron(ofVae, [inputs, ...hidden(3, 15)], tf.relu);
  const posteriors = gaussianLayer(ofVae, 15, codeSize);
  const encode = (x: tf.Tensor): Gaussian => posteriors(tf.relu(trunk(x)));
  const decode = perceptron(ofVae, [codeSize, ...hidden(4, 15), inputs], tf.relu);
  const { represent, penalties } = representation(
    ofGenerator,
    (seesCovariates ? inputs : 0) + codeSize + noiseSize,
    size,
    recipe,
  );
  const heads = [0, 1].map(() => head(ofGenerator, size.units, { ...size, units: 2 * size.headUnits }, recipe));
  const [qTrunk, qTop] = [
    perceptron(ofGenerator, [2, ...hidden(3, 8)], tf.relu),
    gaussianLayer(ofGenerator, 8, codeSize),
  ];
  const discriminate = perceptron(ofDiscriminator, [inputs + 2, ...hidden(3, 30), 1], tf.relu);

  const generate = (features: Features, codes: tf.Tensor, noise: Noise): tf.Tensor[] => {
    const shape = [codes.shape[0], noiseSize];
    const represented = represent(
      tf.concat(
        [
          ...(seesCovariates ? [features.covariates] : []),
          codes,
          noise.isTraining || recipe.isPublished ? noise.normal(shape) : tf.zeros(shape),
        ],
        1,
      ),
    );
    return outcomesFrom(
      heads.map((own) => own(represented)),
      features,
    );
  };
  const expected = (features: Features, noise: Noise): tf.Tensor[] =>
    generate(features, encode(features.covariates).mean, noise);
  /** The loss of telling which of a row's two outcomes is the real one. */
  const confusion = (batch: Batch, both: tf.Tensor[]): tf.Tensor =>
    tf.mean(
      logisticLoss(
        discriminate(tf.concat([batch.covariates, ...completed(both.map(expectation), batch)], 1)),
        batch.treated,
      ),
    );

  const [vae, generator, discriminator] = [ofVae, ofGenerator, ofDiscriminator].map(({ variables }) =>
    session.adam(variables, recipe.adam),
  );
  await train(session, {
    ...planFor(expected),
    data,
    parameters,
    update(batch, noise) {
      const { covariates, rate } = batch;
      const evidence = vae.minimise(
        () => {
          const posterior = encode(covariates);
          return [
            tf.mul(0.5, tf.mean(tf.sum(tf.squaredDifference(decode(drawFrom(posterior, noise)), covariates), 1))),
            divergence(posterior),
          ];
        },
        tf.mul(rate, rates[0]),
      );
      const codes = detached(drawFrom(encode(covariates), noise));
      const generated = generate(batch, codes, noise);
      const discrimination = discriminator.minimise(() => confusion(batch, generated), tf.mul(rate, rates[1]));
      const loss = generator.minimise(() => {
        const both = generate(batch, codes, noise);
        const information = options.information
          ? [tf.mul(options.lambda, surprisal(qTop(tf.relu(qTrunk(tf.concat(both.map(expectation), 1)))), codes))]
          : [];
        const game = tf.addN([tf.neg(confusion(batch, both)), ...information]);
        return [weightedFactualLoss(setup, both, batch), tf.div(game, options.gamma), ...penalties(batch.penalty)];
      }, rate);
      return { loss, "auto-encoder's loss": evidence, "discriminator's loss": discrimination };
    },
  });
  const { other } = await session.predict(data, (batch, noise) => ({
    other: expectation(factualOf(expected(batch, noise).reverse(), batch.treated)),
  }));
  return other;
}
