// Algorithm 1 of Nagalapatti et al. (2024).
import * as tf from '@tensorflow/tfjs-core';
import type { OptionValues } from '../../../../model/options.js';
import type { TrainingCurve } from '../../../../tasks/progress.js';
import type { Tensors } from '../../../../tensor/compiled-step.js';
import { bestLossOf, followedBy } from '../../../../tensor/curves.js';
import type { HostArray } from '../../../../tensor/host-array.js';
import type { Noise } from '../../../../tensor/noise.js';
import { restore, snapshotOf } from '../../../../tensor/parameters.js';
import { constant, cosineDecay, type Schedule } from '../../../../tensor/schedules.js';
import { train } from '../../../../tensor/train.js';
import type { Scheduled } from '../../../networks/recipe.js';
import { cellDosesOf, drawCells } from '../cells.js';
import { ensembleOf } from '../ensemble.js';
import type { giksOptions } from '../options.js';
import { atLevels } from '../response.js';
import { factualLoss, trainFactually, type Batch, type Column, type Method, type TrainingSetup } from '../training.js';
import { expectedAt, inferredLosses, interpolated, smoothedTables } from './inferred.js';
import type { Smoothing } from './kernel-smoothing.js';
import { tune } from './tuning.js';

type Lambda = 'gi' | 'ks';
type Options = Omit<OptionValues<typeof giksOptions>, Lambda> & Partial<Record<Lambda, number>>;
type Tables = 'smoothed' | 'confidence';

/** The values in the paper's Table 3. */
const lambdas = [1e-4, 1e-2, 1e-1];

/** The smoothed outcomes are worked out afresh from the embedding before each round. */
function roundsOf({ recipe, plan }: TrainingSetup, { rate }: Options): { epochs: number; rate: Schedule }[] {
  if (!recipe.isPublished)
    return [2, 4, 8].map((fall) => ({ epochs: Math.ceil(plan.epochs / 6), rate: cosineDecay(rate / fall, 0.1) }));
  const epochs = Math.min(plan.epochs, 25);
  return Array.from({ length: Math.ceil(plan.epochs / epochs) }, () => ({ epochs, rate: constant(rate) }));
}

interface Trial {
  curve: TrainingCurve;
  weights: HostArray[];
}

/** Lines 3 to 9, from the weights that the network has, for any pair of λ. */
function secondStage(
  setup: TrainingSetup,
  options: Options,
  cellDoses: number[][],
  { delta, ...smoothing }: Smoothing & { delta: number },
): (pair: Record<Lambda, number>, from: number, to: number) => Promise<Trial> {
  const { session, parameters, recipe, network, data, sample, plan } = setup;
  const optimiser = session.adam(parameters.variables, recipe.adam);
  const state = [...parameters.variables, ...optimiser.variables];
  const start = snapshotOf(state);
  const update = (batch: Batch & Tensors<Tables | Scheduled | Lambda>, noise: Noise): Tensors<'loss'> => {
    const cell = drawCells(cellDoses, batch.dose.shape[0], noise);
    const tangent = interpolated(expectedAt(setup, network.represent(batch.covariates), batch.level), batch, cell.dose);
    const targets = {
      isNear: tf.mul(
        tf.sum(tf.mul(cell.level, batch.level), 1, true),
        tf.cast(tf.less(tf.abs(tf.sub(cell.dose, batch.dose)), delta), 'float32'),
      ),
      tangent: sample.outcomeType === 'binary' ? tf.minimum(tf.relu(tangent), 1) : tangent,
      smoothed: cell.of(batch.smoothed),
      confidence: cell.of(batch.confidence),
    };
    const loss = optimiser.minimise(() => {
      const represented = network.represent(batch.covariates);
      const { gi, ks } = inferredLosses(setup, atLevels(network.heads, represented, cell.level, cell.dose), targets);
      return [
        factualLoss(setup, represented, batch),
        tf.mul(batch.gi, gi),
        tf.mul(batch.ks, ks),
        ...network.penalties(batch.penalty),
      ];
    }, batch.rate);
    return { loss };
  };

  return async ({ gi, ks }, from, to) => {
    restore(state, start);
    const rounds = roundsOf(setup, options);
    let trial: Trial | undefined;
    for (const [i, { epochs, rate }] of rounds.entries()) {
      const tables = await smoothedTables(setup, cellDoses, smoothing);
      const [begin, end] = [i, i + 1].map((done) => from + ((to - from) * done) / rounds.length);
      const own = await session.phase(begin, end, () =>
        train<Column | Tables, Scheduled | Lambda>(session, {
          ...plan,
          data: { ...data, ...tables },
          epochs,
          schedules: { rate, penalty: constant(plan.schedules.penalty(1)), gi: constant(gi), ks: constant(ks) },
          update,
        }),
      );
      const isBetter = !trial || bestLossOf(own) < bestLossOf(trial.curve);
      trial = {
        curve: trial ? followedBy(trial.curve, own, isBetter) : own,
        weights: trial && !isBetter ? trial.weights : parameters.snapshot(),
      };
      if (trial.curve.losses.length - trial.curve.bestEpoch >= (plan.validation?.patience ?? Infinity)) break;
    }
    return trial as Trial;
  };
}

export const method: Method<Options> = {
  name: 'giks',
  // Section 5. The weight decay is the usual one of AdamW.
  paper: { activation: tf.relu, adam: { weightDecay: 0.01 }, validationFolds: 3, steps: 2000 },
  kindOf: ({ base }) => base,
  chooses: ({ gi, ks }) => gi === undefined || ks === undefined,
  ingredient: 'adding the inferred outcomes',
  async learn(setup, options) {
    const { session, parameters, recipe, sample } = setup;
    const factual = await session.phase(0, 0.5, () => trainFactually(setup));
    if (options.gi === 0 && options.ks === 0) return { training: factual };
    const base = parameters.snapshot();
    const cellDoses = cellDosesOf(sample.levels);
    const tuned = await tune(setup, cellDoses);
    const stage = secondStage(setup, options, cellDoses, tuned);
    const [gis, kss] = [options.gi, options.ks].map((given) => (given === undefined ? lambdas : [given]));
    const pairs = gis.flatMap((gi) => kss.map((ks) => ({ gi, ks })));
    const trials: (Trial & { chosen: Record<Lambda, number> })[] = [];
    for (const [i, chosen] of pairs.entries())
      trials.push({
        chosen,
        ...(await stage(chosen, 0.5 + i / (2 * pairs.length), 0.5 + (i + 1) / (2 * pairs.length))),
      });
    const { curve, weights, chosen } = trials.reduce((a, b) => (bestLossOf(b.curve) < bestLossOf(a.curve) ? b : a));
    const isUndone = !recipe.isPublished && bestLossOf(curve) >= bestLossOf(factual);
    parameters.restore(isUndone ? base : weights);
    return { training: followedBy(factual, curve, !isUndone), metrics: { ...tuned, ...chosen }, chosen, isUndone };
  },
};

export const { fit, respond } = ensembleOf(method);
