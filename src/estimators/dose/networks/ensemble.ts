// What every network for doses shares: an ensemble over folds, the choice of a setting, and the doubly robust average.
import * as tf from '@tensorflow/tfjs-core';
import type { DoseLevel, DoseSample } from '../../../data/sample.js';
import type { TrainingCurve } from '../../../model/result.js';
import type { Folds } from '../../../stats/learners/stack.js';
import { Matrix } from '../../../stats/matrix.js';
import { indicesWhere, mean, pick, tabulate } from '../../../stats/vector.js';
import { hostArray, type HostArrays } from '../../../tensor/host-array.js';
import type { Parameters, SavedWeights } from '../../../tensor/parameters.js';
import { withSession, type NetworkContext, type Session } from '../../../tensor/session.js';
import type { Tensors } from '../../../tensor/step.js';
import { train, type TrainingPlan } from '../../../tensor/train.js';
import {
  memberContext,
  objectiveFor,
  outcomeScaleOf,
  paceOf,
  type Objective,
  type OutcomeScale,
  type Scheduled,
} from '../../ensembles.js';
import type { TrainingOptions } from '../../network-options.js';
import { weightDecay } from '../../network-parts.js';
import { unitDose, type CurveContext, type CurveFit, type DoseEstimator, type Query } from '../curves.js';
import { factualErrorOf, HeldOutCurves } from '../doubly-robust.js';
import { doseFolds, stabilisedWeights } from '../weights.js';
import { atLevels, responseNetwork, type HeadKind, type ResponseNetwork } from './response.js';

/** `level` is one-hot, `dose` runs from 0 to 1, and `weight` is the row's stabilised weight. */
export type Column = 'covariates' | 'level' | 'dose' | 'outcome' | 'weight';
export type Batch = Tensors<Column>;

/** One network's part of the work. */
export interface Lesson extends Objective {
  session: Session;
  parameters: Parameters;
  network: ResponseNetwork;
  sample: DoseSample;
  data: HostArrays<Column>;
  heldOut: Int32Array;
  /** It stops early by the factual loss of the held-out rows. */
  plan: Pick<TrainingPlan<Column, Scheduled>, 'parameters' | 'validation' | 'epochs' | 'batch' | 'schedules'>;
}

export interface Learned {
  training: TrainingCurve;
  metrics?: Record<string, number>;
}

export interface Method<Options> {
  kindOf(options: Options): HeadKind;
  /** Options to try on the first fold. The one with the least weighted held-out error serves all folds. */
  trialsOf?(options: Options): Options[];
  learn(lesson: Lesson, options: Options): Promise<Learned>;
}

/** It is part of the stored format. */
export interface EnsembleModel<Options> extends OutcomeScale {
  options: Options;
  levels: DoseLevel[];
  members: SavedWeights[];
}

export function factualLoss(
  { network, lossOf, misfit }: Pick<Lesson, 'network' | 'lossOf' | 'misfit'>,
  represented: tf.Tensor,
  { level, dose, outcome }: Batch,
): tf.Tensor {
  return misfit(tf.mean(lossOf(atLevels(network.heads, represented, level, dose), outcome)));
}

/** Trains on observed outcomes, with any penalties of the representation and their own variables. */
export function trainFactually(
  lesson: Lesson,
  penalties: (represented: tf.Tensor, batch: Batch) => tf.Tensor[] = () => [],
  variables: tf.Variable[] = [],
): Promise<TrainingCurve> {
  const { session, parameters, network, data, plan } = lesson;
  const optimiser = session.adam([...parameters.variables, ...variables], { weightDecay });
  return train(session, {
    ...plan,
    data,
    update: (batch) => ({
      loss: optimiser.minimise(() => {
        const represented = network.represent(batch.covariates);
        return [
          factualLoss(lesson, represented, batch),
          network.sparsity(batch.sparsity),
          ...penalties(represented, batch),
        ];
      }, batch.rate),
    }),
  });
}

async function respondIn(
  session: Session,
  network: ResponseNetwork,
  model: Omit<EnsembleModel<unknown>, 'members'>,
  queries: Query[],
): Promise<Matrix[]> {
  const { expectation } = objectiveFor(model);
  const answers: Matrix[] = [];
  for (const { x, level, doses } of queries) {
    const data = {
      x: hostArray(x.values, [x.rows, x.columns]),
      units: hostArray(
        doses.values.map((dose) => unitDose(model.levels[level], dose)),
        [doses.rows, doses.columns],
      ),
    };
    const outputs =
      doses.values.length === 0
        ? []
        : (
            await session.predict(
              data,
              (batch) => ({ y: expectation(network.heads[level](network.represent(batch.x), batch.units)) }),
              128,
            )
          ).y.values;
    answers.push(
      new Matrix(
        doses.rows,
        doses.columns,
        Float64Array.from(outputs, (value) => model.centre + model.scale * value),
      ),
    );
  }
  return answers;
}

function dataOf(sample: DoseSample, { centre, scale }: OutcomeScale, weights: Float64Array): HostArrays<Column> {
  const {
    rows,
    levels,
    level,
    covariates: { matrix: x },
  } = sample;
  return {
    covariates: hostArray(x.values, [rows, x.columns]),
    level: hostArray(
      tabulate(rows * levels.length, (at) => Number(level[Math.floor(at / levels.length)] === at % levels.length)),
      [rows, levels.length],
    ),
    dose: hostArray(sample.dose.map((dose, row) => unitDose(levels[level[row]], dose))),
    outcome: hostArray(sample.outcome.map((value) => (value - centre) / scale)),
    weight: hostArray(weights),
  };
}

export interface Trained<Options> {
  model: EnsembleModel<Options>;
  /** What the first network reports. */
  shown: Learned & Pick<CurveFit, 'notes' | 'backend' | 'instructionSet'>;
  /** Each row's prediction by the network that held it out, if one did. */
  factual: Float64Array;
}

/** A network for each of the first `options.folds` folds. */
export async function trainEnsemble<Options extends TrainingOptions>(
  sample: DoseSample,
  folds: Folds,
  weights: Float64Array,
  context: CurveContext<Options>,
  method: Method<Options>,
): Promise<Trained<Options>> {
  const count = context.options.folds;
  const shape = { ...outcomeScaleOf(sample), levels: sample.levels, options: context.options };
  const [data, objective] = [dataOf(sample, shape, weights), objectiveFor(shape)];
  const { patience, ...pace } = paceOf(context.options, sample.rows);
  const trials = method.trialsOf?.(context.options) ?? [context.options];
  const networkIn = (parameters: Parameters): ResponseNetwork =>
    responseNetwork(
      parameters,
      method.kindOf(context.options),
      sample.covariates.matrix.columns,
      sample.levels.length,
      context.options,
    );

  let trained = 0;
  const trainOn = async (
    fold: number,
    options: Options,
  ): Promise<Omit<Trained<Options>, 'model'> & { saved: SavedWeights; error: number; options: Options }> => {
    const heldOut = indicesWhere(sample.rows, (row) => folds.of[row] === fold);
    const { saved, factual, ...shown } = await withSession(
      memberContext(context, trained++, trials.length + count - 1, fold),
      async (session) => {
        const parameters = session.parameters();
        const network = networkIn(parameters);
        const validation = {
          rows: heldOut,
          patience,
          loss: (batch: Batch) => factualLoss({ network, ...objective }, network.represent(batch.covariates), batch),
        };
        const learned = await method.learn(
          {
            ...objective,
            session,
            parameters,
            network,
            sample,
            data,
            heldOut,
            plan: { ...pace, parameters, validation },
          },
          options,
        );
        const { y } = await session.predict(data, (batch) => ({
          y: objective.expectation(
            atLevels(network.heads, network.represent(batch.covariates), batch.level, batch.dose),
          ),
        }));
        return {
          ...learned,
          saved: await parameters.save(),
          factual: Float64Array.from(y.values, (value) => shape.centre + shape.scale * value),
        };
      },
    );
    return {
      shown,
      saved,
      factual,
      options,
      error: mean(Array.from(heldOut, (row) => weights[row] * (factual[row] - sample.outcome[row]) ** 2)),
    };
  };
  const tried = [];
  for (const options of trials) tried.push(await trainOn(0, options));
  const members = [tried.reduce((best, trial) => (trial.error < best.error ? trial : best))];
  for (let fold = 1; fold < count; fold++) members.push(await trainOn(fold, members[0].options));
  return {
    model: { ...shape, members: members.map(({ saved }) => saved) },
    shown: members[0].shown,
    factual: tabulate(sample.rows, (row) => members.at(folds.of[row])?.factual[row] ?? NaN),
  };
}

async function fitEnsemble<Options extends TrainingOptions>(
  sample: DoseSample,
  context: CurveContext<Options>,
  method: Method<Options>,
): Promise<CurveFit> {
  const isCrossFitted = context.options.folds > 1;
  const folds = doseFolds(sample, isCrossFitted ? context.options.folds : 5, context, () =>
    context.checkpoint(0, 'modelling the dose'),
  );
  const { weights, notes } = await stabilisedWeights(sample, folds);
  const { model, shown, factual } = await trainEnsemble(sample, folds, weights, context, method);
  const heldOut = new HeldOutCurves(sample, folds);
  const predicting = { ...context, checkpoint: () => context.checkpoint(1, 'predicting') };
  for (const [fold, member] of model.members.entries())
    await heldOut.add(isCrossFitted ? fold : undefined, (queries) =>
      respondEnsemble({ ...model, members: [member] }, queries, predicting, method),
    );
  const judged = indicesWhere(sample.rows, (row) => !Number.isNaN(factual[row]));
  return {
    ...shown,
    ...(isCrossFitted ? heldOut.doublyRobust(weights) : { estimate: heldOut.plugIn() }),
    model,
    metrics: {
      factualError: factualErrorOf({ outcome: pick(sample.outcome, judged) }, pick(factual, judged)),
      ...shown.metrics,
    },
    notes: [
      ...(isCrossFitted
        ? ["The average curve and its band are doubly robust, from each network's held-out fold.", ...notes]
        : ['One network has no honest band, so none is given.']),
      ...(shown.notes ?? []),
    ],
  };
}

export async function respondEnsemble<Options extends TrainingOptions>(
  model: EnsembleModel<Options>,
  queries: Query[],
  context: NetworkContext,
  method: Method<Options>,
): Promise<Matrix[]> {
  const { members, options, levels } = model;
  const totals = queries.map(({ doses }) => new Matrix(doses.rows, doses.columns));
  return (
    await withSession(context, async (session) => {
      const parameters = session.parameters();
      const network = responseNetwork(parameters, method.kindOf(options), queries[0].x.columns, levels.length, options);
      for (const member of members) {
        parameters.load(member);
        (await respondIn(session, network, model, queries)).forEach(({ values }, q) =>
          values.forEach((value, at) => (totals[q].values[at] += value / members.length)),
        );
      }
      return { totals };
    })
  ).totals;
}

export function ensembleOf<Options extends TrainingOptions>(method: Method<Options>): DoseEstimator<Options> {
  return {
    fit: (sample, context) => fitEnsemble(sample, context, method),
    respond: (model: EnsembleModel<Options>, queries, context) => respondEnsemble(model, queries, context, method),
  };
}
