// Bica, Jordon and van der Schaar (2020): a generator completes each row's curves, and an inference network learns them.
import * as tf from '@tensorflow/tfjs-core';
import type { OptionValues } from '../../../../model/options.js';
import { mean } from '../../../../stats/vector.js';
import type { TrainingCurve } from '../../../../tasks/progress.js';
import { bestLossOf, followedBy } from '../../../../tensor/curves.js';
import { Batcher, hostArray } from '../../../../tensor/host-array.js';
import { constant, cosineDecay } from '../../../../tensor/schedules.js';
import { train } from '../../../../tensor/train.js';
import { objectiveFor, type Objective } from '../../../networks/outcomes.js';
import { publishedRecipe, type Published, type Scheduled } from '../../../networks/recipe.js';
import { ensembleOf } from '../ensemble.js';
import type { sciganOptions } from '../options.js';
import { atLevels, responseNetwork } from '../response.js';
import { trainFactually, type Batch, type Column, type Learned, type Method, type TrainingSetup } from '../training.js';
import { drawDoses, trainGenerator, withReal, type Drawn, type Generator } from './game.js';

type Options = OptionValues<typeof sciganOptions>;

const paper: Published = { activation: tf.elu, validationFolds: 5, steps: 10_000 };

/** Eq. 13, as a mean. `generated` gives expected outcomes. */
export function inferenceLoss(
  { lossOf, misfit }: Objective,
  outputs: tf.Tensor[],
  generated: tf.Tensor[],
  drawn: Drawn[],
  outcome: tf.Tensor,
): tf.Tensor {
  return misfit(tf.mean(lossOf(tf.concat(outputs, 1), tf.concat(withReal(generated, drawn, outcome), 1))));
}

/** Algorithm 2. */
function trainInference(
  setup: TrainingSetup,
  options: Options,
  generate: Generator,
  pace: Partial<TrainingSetup['plan']> = {},
): Promise<TrainingCurve> {
  const { session, parameters, recipe, network, sample, data, plan } = setup;
  const optimiser = session.adam(parameters.variables, recipe.adam);
  return train<Column, Scheduled>(session, {
    ...plan,
    ...pace,
    data,
    update(batch, noise) {
      const drawn = drawDoses(sample.levels, batch, options.doses, noise);
      const generated = generate(batch, drawn, noise);
      const loss = optimiser.minimise(() => {
        const represented = network.represent(batch.covariates);
        const outputs = network.heads.map((head, code) => head(represented, drawn[code].doses));
        return [inferenceLoss(setup, outputs, generated, drawn, batch.outcome), ...network.penalties(batch.penalty)];
      }, batch.rate);
      return { loss };
    },
  });
}

async function asPublished(setup: TrainingSetup, options: Options): Promise<Learned> {
  const { session, sample, data, trainingRows, plan, expectation } = setup;
  const steps = Math.ceil((plan.epochs * Math.ceil(trainingRows.length / plan.batch)) / 2);
  const generate = await session.phase(0, 0.6, () =>
    trainGenerator({
      ...setup,
      ...options,
      recipe: setup.recipe,
      levels: sample.levels,
      data: new Batcher(data).pick(trainingRows),
      size: options,
      pace: { steps, batch: plan.batch, rate: plan.schedules.rate },
    }),
  );
  const expected: Generator = (batch, drawn, noise) => generate(batch, drawn, noise).map(expectation);
  return { training: await session.phase(0.6, 1, () => trainInference(setup, options, expected)) };
}

/** The same game, played on what a network that is trained on the observed outcomes leaves over. */
async function onResiduals(setup: TrainingSetup, options: Options): Promise<Learned> {
  const { session, parameters, recipe, sample, data, trainingRows, plan, expectation } = setup;
  const factual = await session.phase(0, 0.5, () => trainFactually(setup));
  const start = parameters.snapshot();
  const frozen = session.parameters('start');
  const { represent, heads } = responseNetwork(
    frozen,
    'vcnet',
    data.covariates.shape[1],
    sample.levels.length,
    options,
    recipe,
  );
  frozen.restore(start);
  const residualOf = ({ covariates, level, dose, outcome }: Batch): tf.Tensor =>
    tf.sub(outcome, expectation(atLevels(heads, represent(covariates), level, dose)));
  const own = new Batcher(data).pick(trainingRows);
  const { residuals } = await session.predict(own, (batch) => ({ residuals: residualOf(batch) }));
  const spread = Math.sqrt(mean(residuals.values.map((value) => value * value))) || 1;
  const plain = publishedRecipe(paper);
  const generate = await session.phase(0.5, 0.8, () =>
    trainGenerator({
      ...objectiveFor({ isBinary: false, scale: 1 }, plain),
      ...options,
      session,
      recipe: plain,
      levels: sample.levels,
      data: { ...own, outcome: hostArray(residuals.values.map((value) => value / spread)) },
      size: { layers: 1, units: 32 },
      pace: { steps: 4 * plan.epochs, batch: 128, rate: cosineDecay(options.rate / 2, 0.02) },
    }),
  );
  const expected: Generator = (batch, drawn, noise) => {
    const represented = represent(batch.covariates);
    return generate({ ...batch, outcome: tf.div(residualOf(batch), spread) }, drawn, noise).map((residual, code) => {
      const outcome = tf.add(expectation(heads[code](represented, drawn[code].doses)), tf.mul(spread, residual));
      return sample.outcomeType === 'binary' ? tf.minimum(tf.relu(outcome), 1) : outcome;
    });
  };
  const inferred = await session.phase(0.8, 1, () =>
    trainInference(setup, options, expected, {
      epochs: Math.ceil(plan.epochs / 10),
      schedules: { rate: cosineDecay(options.rate / 5, 0.1), penalty: constant(plan.schedules.penalty(1)) },
    }),
  );
  const isUndone = bestLossOf(inferred) >= bestLossOf(factual);
  if (isUndone) parameters.restore(start);
  return { training: followedBy(factual, inferred, !isUndone), isUndone };
}

export const method: Method<Options> = {
  name: 'scigan',
  paper,
  kindOf: ({ recipe }) => (recipe === 'paper' ? 'tarnet' : 'vcnet'),
  ingredient: "adding the generator's outcomes",
  learn: (setup, options) => (setup.recipe.isPublished ? asPublished : onResiduals)(setup, options),
};

export const { fit, respond } = ensembleOf(method);
