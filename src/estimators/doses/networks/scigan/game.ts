// The generator of Bica, Jordon and van der Schaar (2020), and its game with the discriminators.
import * as tf from '@tensorflow/tfjs-core';
import type { DoseLevel } from '../../../../data/sample.js';
import type { Tensors } from '../../../../tensor/compiled-step.js';
import { rowsIn, type HostArrays } from '../../../../tensor/host-array.js';
import { detached } from '../../../../tensor/layers/distances.js';
import { logisticLoss } from '../../../../tensor/layers/functions.js';
import type { Noise } from '../../../../tensor/noise.js';
import type { Schedule } from '../../../../tensor/schedules.js';
import type { Session } from '../../../../tensor/session.js';
import { train } from '../../../../tensor/train.js';
import type { Objective } from '../../../networks/outcomes.js';
import type { Size } from '../../../networks/parts.js';
import type { Recipe } from '../../../networks/recipe.js';
import { cellDosesOf } from '../cells.js';
import { responseNetwork } from '../response.js';
import type { Batch, Column } from '../training.js';
import { hierarchicalDiscriminator, type Verdict } from './discriminators.js';

/** Doses of one treatment, and a mark on the one that the row had, if any. */
export type Drawn = Tensors<'doses' | 'isReal'>;

/** For each treatment, random doses to compare. In the row's own treatment the first is its own. */
export function drawDoses(levels: DoseLevel[], { level, dose }: Batch, count: number, noise: Noise): Drawn[] {
  const rows = dose.shape[0];
  return cellDosesOf(levels).map((known, code) => {
    const { hasDose, values } = levels[code];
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

/** Eq. 5: the generated outcomes, with the real one in its place. */
export function withReal(generated: tf.Tensor[], drawn: Drawn[], outcome: tf.Tensor): tf.Tensor[] {
  return generated.map((own, code) => tf.add(own, tf.mul(drawn[code].isReal, tf.sub(outcome, own))));
}

/** The sum of Eqs. 9 and 10, which the discriminators lower. */
export function discriminatorLoss({ treatments, doses }: Verdict, drawn: Drawn[], level: tf.Tensor): tf.Tensor {
  const ofDoses = drawn.map(({ isReal }, code) => tf.mul(tf.sum(isReal, 1, true), logisticLoss(doses[code], isReal)));
  return tf.mean(tf.sum(tf.concat([logisticLoss(treatments, level), ...ofDoses], 1), 1));
}

/** Eq. 6 for the hierarchical discriminator of Eq. 11, which the generator lowers. A choice of one is certain. */
export function gameValue({ treatments, doses }: Verdict, drawn: Drawn[]): tf.Tensor {
  const logLikelihoods = drawn.map(({ isReal }, code) => {
    const probability = tf.mul(
      drawn.length > 1 ? tf.sigmoid(tf.slice(treatments, [0, code], [-1, 1])) : 1,
      isReal.shape[1] === 1 ? 1 : tf.sigmoid(doses[code]),
    );
    return tf.log(tf.add(tf.abs(tf.sub(tf.sub(1, isReal), probability)), 1e-6));
  });
  return tf.mean(tf.sum(tf.concat(logLikelihoods, 1), 1));
}

/** It keeps its gradient where the discriminators are sure (Goodfellow et al., 2014). */
export function nonsaturatingLoss({ treatments, doses }: Verdict, drawn: Drawn[]): tf.Tensor {
  const surprises = drawn.map(({ isReal }, code) => {
    const ofTreatment = drawn.length > 1 ? tf.softplus(tf.neg(tf.slice(treatments, [0, code], [-1, 1]))) : 0;
    return tf.mul(tf.sub(1, isReal), tf.add(ofTreatment, isReal.shape[1] === 1 ? 0 : tf.softplus(tf.neg(doses[code]))));
  });
  return tf.mean(tf.sum(tf.concat(surprises, 1), 1));
}

/** Eq. 4. */
export function supervisedLoss(
  lossOf: Objective['lossOf'],
  outputs: tf.Tensor[],
  drawn: Drawn[],
  outcome: tf.Tensor,
): tf.Tensor {
  return tf.mean(
    tf.sum(
      tf.concat(
        outputs.map((output, code) => tf.mul(drawn[code].isReal, lossOf(output, outcome))),
        1,
      ),
      1,
    ),
  );
}

/** A row's outputs at the drawn doses of each treatment. */
export type Generator = (batch: Batch, drawn: Drawn[], noise: Noise) => tf.Tensor[];

export interface Game extends Objective {
  session: Session;
  recipe: Recipe;
  levels: DoseLevel[];
  /** The training rows alone. */
  data: HostArrays<Column>;
  size: Size;
  doses: number;
  game: 'minimax' | 'nonsaturating';
  lambda: number;
  pace: { steps: number; batch: number; rate: Schedule };
}

const noiseSize = 8;

/** Algorithm 1, with the generator of Eq. 25. */
export async function trainGenerator(setup: Game): Promise<Generator> {
  const { session, recipe, levels, data, size, pace, lossOf, expectation } = setup;
  const [ofGenerator, ofDiscriminator] = ['generator', 'discriminator'].map((name) => session.parameters(name));
  const inputs = data.covariates.shape[1];
  const { represent, heads } = responseNetwork(
    ofGenerator,
    'tarnet',
    inputs + levels.length + 2 + noiseSize,
    levels.length,
    size,
    recipe,
  );
  const generate: Generator = ({ covariates, level, dose, outcome }, drawn, noise) => {
    const seen = represent(tf.concat([covariates, level, dose, outcome, noise.uniform([dose.shape[0], noiseSize])], 1));
    return heads.map((head, code) => head(seen, drawn[code].doses));
  };
  const discriminate = hierarchicalDiscriminator(ofDiscriminator, inputs, levels.length);
  const [generator, discriminator] = [ofGenerator, ofDiscriminator].map(({ variables }) => session.adam(variables));
  await train(session, {
    data,
    parameters: ofGenerator,
    batch: pace.batch,
    epochs: Math.ceil(pace.steps / Math.ceil(rowsIn(data) / pace.batch)),
    schedules: { rate: pace.rate },
    update(batch, noise) {
      const drawn = drawDoses(levels, batch, setup.doses, noise);
      let sets: tf.Tensor[] = [];
      const loss = generator.minimise(() => {
        const outputs = generate(batch, drawn, noise);
        const shown = withReal(outputs.map(expectation), drawn, batch.outcome).map((outcomes, code) =>
          tf.stack([drawn[code].doses, outcomes], 2),
        );
        sets = shown.map((set) => tf.keep(detached(set)));
        return [
          tf.mul(setup.lambda, setup.misfit(supervisedLoss(lossOf, outputs, drawn, batch.outcome))),
          (setup.game === 'minimax' ? gameValue : nonsaturatingLoss)(discriminate(batch.covariates, shown), drawn),
        ];
      }, batch.rate);
      const discrimination = discriminator.minimise(
        () => discriminatorLoss(discriminate(batch.covariates, sets), drawn, batch.level),
        batch.rate,
      );
      tf.dispose(sets);
      return { loss, "discriminator's loss": discrimination };
    },
  });
  return generate;
}
