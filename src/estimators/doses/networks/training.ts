// One network of an ensemble for doses.
import * as tf from '@tensorflow/tfjs-core';
import type { DoseSample } from '../../../data/sample.js';
import { indicesWhere, mean, tabulate } from '../../../stats/vector.js';
import type { TaskKind } from '../../../tasks/context.js';
import type { TrainingCurve } from '../../../tasks/progress.js';
import { hostArray, type HostArrays } from '../../../tensor/host-array.js';
import type { Parameters, SavedWeights } from '../../../tensor/parameters.js';
import { withSession, type Session } from '../../../tensor/session.js';
import type { Tensors } from '../../../tensor/step.js';
import { train, type TrainingPlan } from '../../../tensor/train.js';
import type { Answer } from '../../answer.js';
import { recipeOf } from '../../networks/additions.js';
import type { TrainingOptions } from '../../networks/options.js';
import { objectiveFor, outcomeScaleOf, type Objective, type OutcomeScale } from '../../networks/outcomes.js';
import type { Published, Recipe, Scheduled } from '../../networks/recipe.js';
import { unitDose } from '../curves.js';
import { atLevels, responseNetwork, type HeadKind, type ResponseNetwork } from './response.js';

/** `level` is one-hot, `dose` runs from 0 to 1, and `weight` is the row's stabilised weight. */
export type Column = 'covariates' | 'level' | 'dose' | 'outcome' | 'weight';
export type Batch = Tensors<Column>;

/** One network's part of the work. */
export interface TrainingSetup extends Objective {
  session: Session;
  parameters: Parameters;
  recipe: Recipe;
  network: ResponseNetwork;
  sample: DoseSample;
  data: HostArrays<Column>;
  trainingRows: Int32Array;
  heldOut: Int32Array;
  /** It stops early by the factual loss of the held-out rows. */
  plan: Pick<TrainingPlan<Column, Scheduled>, 'parameters' | 'validation' | 'epochs' | 'batch' | 'schedules'>;
}

export interface Learned {
  training: TrainingCurve;
  metrics?: Record<string, number>;
  /** Options that it chose on its held-out rows, which the other networks then take. */
  chosen?: Record<string, number>;
  /** Whether the method's own stage did not help, and was undone. */
  isUndone?: boolean;
}

type MethodName = 'drnet' | 'vcnet' | 'giks' | 'scigan';

export interface Method<Options> {
  name: MethodName;
  paper: Published;
  kindOf(options: Options): HeadKind;
  /** Whether the first network will choose some options. */
  chooses?(options: Options): boolean;
  /** What a network lacks when its method's own stage is undone. */
  ingredient?: string;
  /** Options to try on the first fold. The one with the least weighted held-out error serves all folds. */
  trialsOf?(options: Options): Options[];
  learn(setup: TrainingSetup, options: Options): Promise<Learned>;
}

export function factualLoss(
  { network, lossOf, misfit }: Pick<TrainingSetup, 'network' | 'lossOf' | 'misfit'>,
  represented: tf.Tensor,
  { level, dose, outcome }: Batch,
): tf.Tensor {
  return misfit(tf.mean(lossOf(atLevels(network.heads, represented, level, dose), outcome)));
}

/** Trains on observed outcomes, with any penalties of the representation and their own variables. */
export function trainFactually(
  setup: TrainingSetup,
  penalties: (represented: tf.Tensor, batch: Batch) => tf.Tensor[] = () => [],
  variables: tf.Variable[] = [],
): Promise<TrainingCurve> {
  const { session, parameters, recipe, network, data, plan } = setup;
  const optimiser = session.adam([...parameters.variables, ...variables], recipe.adam);
  return train(session, {
    ...plan,
    data,
    update: (batch) => ({
      loss: optimiser.minimise(() => {
        const represented = network.represent(batch.covariates);
        return [
          factualLoss(setup, represented, batch),
          ...network.penalties(batch.penalty),
          ...penalties(represented, batch),
        ];
      }, batch.rate),
    }),
  });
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

export interface TrainedNetwork {
  shown: Learned & Pick<Answer, 'notes' | 'backend' | 'instructionSet'>;
  saved: SavedWeights;
  /** Its prediction for each row, and its weighted error on those that it held out. */
  factual: Float64Array;
  error: number;
}

interface NetworkTasks {
  name: MethodName;
  sample: DoseSample;
  folds: Int32Array;
  weights: Float64Array;
  /** For each task, the fold that it holds out. */
  plans: { fold: number; options: TrainingOptions }[];
}

export const networkTaskOf = (
  methodOf: (name: MethodName) => Promise<object>,
): TaskKind<NetworkTasks, TrainedNetwork> => ({
  name: 'dose network',
  noun: 'network',
  isKept: true,
  async prepare({ name, sample, folds, weights, plans }) {
    const method = (await methodOf(name)) as Method<TrainingOptions>;
    const scaling = outcomeScaleOf(sample);
    const data = dataOf(sample, scaling, weights);
    return async (index, context) => {
      const { fold, options } = plans[index];
      const recipe = recipeOf(options, method.paper);
      const objective = objectiveFor(scaling, recipe);
      const [heldOut, trainingRows] = [true, false].map((isOut) =>
        indicesWhere(sample.rows, (row) => (folds[row] === fold) === isOut),
      );
      const { patience, ...pace } = recipe.paceOf(options, sample.rows, trainingRows.length);
      const { saved, factual, ...shown } = await withSession({ ...context, stream: fold }, async (session) => {
        const parameters = session.parameters();
        const network = responseNetwork(
          parameters,
          method.kindOf(options),
          sample.covariates.matrix.columns,
          sample.levels.length,
          options,
          recipe,
        );
        const loss = (batch: Batch): tf.Tensor =>
          factualLoss({ network, ...objective }, network.represent(batch.covariates), batch);
        const plan = { ...pace, parameters, validation: { rows: heldOut, patience, loss } };
        const learned = await method.learn(
          { ...objective, session, parameters, recipe, network, sample, data, trainingRows, heldOut, plan },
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
          factual: Float64Array.from(y.values, (value) => scaling.centre + scaling.scale * value),
        };
      });
      return {
        shown,
        saved,
        factual,
        error: mean(Array.from(heldOut, (row) => weights[row] * (factual[row] - sample.outcome[row]) ** 2)),
      };
    };
  },
});
