// Sections 3 and 5 of Bica, Jordon and van der Schaar (2020).
import * as tf from '@tensorflow/tfjs-core';
import type { OptionValues } from '../../../model/options.js';
import type { HostArray } from '../../../tensor/host-array.js';
import { dense } from '../../../tensor/layers/dense.js';
import { detached } from '../../../tensor/layers/distances.js';
import { logisticLoss } from '../../../tensor/layers/functions.js';
import type { Noise } from '../../../tensor/noise.js';
import { constant, cosineDecay } from '../../../tensor/schedules.js';
import { train } from '../../../tensor/train.js';
import type { Scheduled } from '../../ensembles.js';
import { weightDecay } from '../../network-parts.js';
import { atCells, cellDosesOf, drawCells } from './cells.js';
import { hierarchicalDiscriminator, type Verdict } from './discriminators.js';
import { ensembleOf } from './ensemble.js';
import type { sciganOptions } from './options.js';
import { atLevels, doseHead, type Head } from './response.js';
import { factualLoss, type Batch, type Column, type Learned, type Method, type TrainingSetup } from './training.js';

type Options = OptionValues<typeof sciganOptions>;

const noiseSize = 4;
const correctionWidth = 16;

/** For each treatment, random doses to compare. In the row's own treatment the first is its own. */
function drawDoses(
  { sample }: TrainingSetup,
  { level, dose }: Batch,
  count: number,
  noise: Noise,
): { doses: tf.Tensor; isReal: tf.Tensor }[] {
  const rows = dose.shape[0];
  return cellDosesOf(sample.levels).map((known, code) => {
    const { hasDose, values } = sample.levels[code];
    const size = hasDose ? count : 1;
    const draws = noise.uniform([rows, size]);
    const random =
      hasDose && !values
        ? draws
        : tf.gather(tf.tensor1d(known), tf.cast(tf.floor(tf.mul(draws, known.length)), 'int32'));
    const isReal = tf.mul(
      tf.slice(level, [0, code], [rows, 1]),
      tf.tensor2d([Array.from({ length: size }, (_, i) => Number(i === 0))]),
    );
    return { doses: tf.add(random, tf.mul(isReal, tf.sub(dose, random))), isReal };
  });
}

/** Eq. 12. The generator is the inference network plus a correction that sees the row's own treatment, dose and outcome, and noise. */
async function trainGenerator(setup: TrainingSetup, options: Options): Promise<Learned & { generated: HostArray }> {
  const { session, parameters, network, sample, data, plan, lossOf, misfit, expectation } = setup;
  const levels = sample.levels.length;
  const [ofCorrection, ofDiscriminator] = ['correction', 'discriminator'].map((name) => session.parameters(name));
  const trunk = dense(ofCorrection, options.units + levels + 2 + noiseSize, correctionWidth);
  const corrections = sample.levels.map(() =>
    doseHead(ofCorrection, 'tarnet', [correctionWidth, correctionWidth, 1], 0),
  );
  const discriminate = hierarchicalDiscriminator(ofDiscriminator, sample.covariates.matrix.columns, levels);

  const generator = (represented: tf.Tensor, { level, dose, outcome }: Batch, noise: Noise): Head[] => {
    const surprise = detached(tf.sub(outcome, expectation(atLevels(network.heads, represented, level, dose))));
    const shape = [dose.shape[0], noiseSize];
    const seen = tf.elu(
      trunk(
        tf.concat(
          [detached(represented), level, dose, surprise, noise.isTraining ? noise.normal(shape) : tf.zeros(shape)],
          1,
        ),
      ),
    );
    return network.heads.map((head, code) => (own, doses) => tf.add(head(own, doses), corrections[code](seen, doses)));
  };
  const [ofGenerator, ofCritic] = [[...parameters.variables, ...ofCorrection.variables], ofDiscriminator.variables].map(
    (variables) => session.adam(variables, { weightDecay }),
  );
  const training = await train(session, {
    ...plan,
    data,
    update(batch, noise) {
      const drawn = drawDoses(setup, batch, options.doses, noise);
      const judge = (sets: tf.Tensor[]): Verdict => discriminate(batch.covariates, sets);
      let shown: tf.Tensor[] = [];
      const loss = ofGenerator.minimise(() => {
        const represented = network.represent(batch.covariates);
        const outputs = generator(represented, batch, noise).map((head, code) => head(represented, drawn[code].doses));
        const sets = outputs
          .map(expectation)
          .map((outcomes, code) =>
            tf.stack(
              [drawn[code].doses, tf.add(outcomes, tf.mul(drawn[code].isReal, tf.sub(batch.outcome, outcomes)))],
              2,
            ),
          );
        shown = sets.map((set) => tf.keep(detached(set)));
        const verdict = judge(sets);
        const confusions = drawn.map(({ isReal }, code) => {
          const ofTreatment = levels > 1 ? tf.sigmoid(tf.slice(verdict.treatments, [0, code], [-1, 1])) : 1;
          const probability = tf.mul(ofTreatment, sample.levels[code].hasDose ? tf.sigmoid(verdict.doses[code]) : 1);
          return tf.mean(tf.log(tf.add(tf.abs(tf.sub(tf.sub(1, isReal), probability)), 1e-4)));
        });
        const supervised = misfit(
          tf.mean(
            tf.addN(
              outputs.map((output, code) => tf.sum(tf.mul(drawn[code].isReal, lossOf(output, batch.outcome)), 1)),
            ),
          ),
        );
        return [
          factualLoss(setup, represented, batch),
          network.sparsity(batch.sparsity),
          tf.mul(0.02, supervised),
          tf.div(tf.addN(confusions), options.lambda),
        ];
      }, batch.rate);
      const discrimination = ofCritic.minimise(() => {
        const verdict = judge(shown);
        const ofDoses = drawn.map(({ isReal }, code) =>
          tf.mean(tf.mul(tf.sum(isReal, 1, true), logisticLoss(verdict.doses[code], isReal))),
        );
        return [tf.addN([tf.mean(logisticLoss(verdict.treatments, batch.level)), ...ofDoses])];
      }, batch.rate);
      tf.dispose(shown);
      return { loss, "discriminator's loss": discrimination };
    },
  });
  const cellDoses = cellDosesOf(sample.levels);
  const { generated } = await session.predict(
    data,
    (batch, noise) => {
      const represented = network.represent(batch.covariates);
      return { generated: expectation(atCells(generator(represented, batch, noise), represented, cellDoses)) };
    },
    128,
  );
  return { training, generated };
}

export const method: Method<Options> = {
  name: 'scigan',
  kindOf: () => 'vcnet',
  async learn(setup, options) {
    const { session, parameters, network, sample, data, plan, lossOf, misfit } = setup;
    const { training, generated } = await session.phase(0, 0.85, () => trainGenerator(setup, options));
    // Eq. 13: the inference network learns the real outcome and the generated ones together.
    const optimiser = session.adam(parameters.variables, { weightDecay });
    const cellDoses = cellDosesOf(sample.levels);
    await session.phase(0.85, 1, () =>
      train<Column | 'generated', Scheduled>(session, {
        ...plan,
        data: { ...data, generated },
        epochs: Math.ceil(plan.epochs / 4),
        schedules: { rate: cosineDecay(options.rate / 5, 0.1), sparsity: constant(plan.schedules.sparsity(1)) },
        update(batch, noise) {
          const cell = drawCells(cellDoses, batch.dose.shape[0], noise);
          const loss = optimiser.minimise(() => {
            const represented = network.represent(batch.covariates);
            const errors = [
              lossOf(atLevels(network.heads, represented, batch.level, batch.dose), batch.outcome),
              lossOf(atLevels(network.heads, represented, cell.level, cell.dose), cell.of(batch.generated)),
            ];
            return [misfit(tf.mean(tf.addN(errors))), network.sparsity(batch.sparsity)];
          }, batch.rate);
          return { loss };
        },
      }),
    );
    return { training };
  },
};

export const { fit, respond } = ensembleOf(method);
