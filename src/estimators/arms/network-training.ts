// One network of an ensemble for two arms.
import * as tf from '@tensorflow/tfjs-core';
import type { Sample } from '../../data/sample.js';
import type { Matrix } from '../../stats/matrix.js';
import { indicesWhere, mean } from '../../stats/vector.js';
import type { TaskKind } from '../../tasks/context.js';
import type { TrainingCurve } from '../../tasks/progress.js';
import { hostArray, hostColumns, type HostArrays } from '../../tensor/host-array.js';
import type { Noise } from '../../tensor/noise.js';
import type { Parameters, SavedWeights } from '../../tensor/parameters.js';
import { withSession, type Session } from '../../tensor/session.js';
import type { Tensors } from '../../tensor/step.js';
import type { TrainingPlan } from '../../tensor/train.js';
import { recipeOf } from '../networks/additions.js';
import type { TrainingOptions } from '../networks/options.js';
import {
  expectationFor,
  objectiveFor,
  outcomeScaleOf,
  type Objective,
  type OutcomeScale,
} from '../networks/outcomes.js';
import type { Published, Recipe, Scheduled } from '../networks/recipe.js';
import type { Fit } from './contract.js';
import { fitLinearOutcomes, predictOutcome, type OutcomeModel } from './outcome-learners.js';

/** A network's heads add to `start`: a linear model's two predictions, or in a paper's recipe zeros. */
export type Features = Tensors<'covariates' | 'start'>;
export type Observed = 'treated' | 'outcome' | 'weight';
export type Batch = Features & Tensors<Observed>;

type Plan = Pick<TrainingPlan<keyof Batch, Scheduled>, 'validation' | 'epochs' | 'batch' | 'schedules'>;

/** One network's part of the work. */
export interface TrainingSetup extends Objective {
  session: Session;
  data: HostArrays<keyof Batch>;
  /** The rest of a plan for the training loop, which stops early by the factual loss of these outcomes. */
  planFor: (outcomes: Network['outcomes']) => Plan;
}

export interface Network {
  /** Both potential outcomes in standard units, or their log odds. */
  outcomes: (features: Features, noise: Noise) => tf.Tensor[];
  learn(setup: TrainingSetup): Promise<TrainingCurve>;
  /** What else a trained network has to show. */
  report?(session: Session, sample: Sample): Promise<Partial<Fit>>;
}

export type MethodName = 'tarnet' | 'cfr' | 'vaeci' | 'drvidal';

export interface Method<Options> {
  name: MethodName;
  paper: Published & {
    /** Whether each row counts alike in the loss, rather than each arm. */
    isUnweighted?: boolean;
  };
  build: (parameters: Parameters, inputs: number, options: Options, recipe: Recipe) => Network;
}

export function factualOf([untreated, exposed]: tf.Tensor[], treated: tf.Tensor): tf.Tensor {
  return tf.add(untreated, tf.mul(treated, tf.sub(exposed, untreated)));
}

export function weightedFactualLoss(
  { lossOf, misfit }: Objective,
  outcomes: tf.Tensor[],
  { treated, outcome, weight }: Tensors<Observed>,
): tf.Tensor {
  return misfit(tf.mean(tf.mul(weight, lossOf(factualOf(outcomes, treated), outcome))));
}

export function featuresOf(x: Matrix, baseline: OutcomeModel[], isBinary: boolean): HostArrays<keyof Features> {
  const linked = (value: number): number => (isBinary ? Math.log((value + 1e-6) / (1 - value + 1e-6)) : value);
  const starts = baseline.map((model) => predictOutcome([{ weight: 1, model }], x).map(linked));
  return {
    covariates: hostArray(x.values, [x.rows, x.columns]),
    start: hostColumns(
      [0, 1].map((arm) => starts.at(arm) ?? new Float64Array(x.rows)),
      x.rows,
    ),
  };
}

export async function outcomesOf(
  session: Session,
  network: Network,
  features: HostArrays<keyof Features>,
  scaling: OutcomeScale,
): Promise<Float64Array[]> {
  const { untreated, exposed } = await session.predict(features, (batch, noise) => {
    const [first, second] = network.outcomes(batch, noise).map(expectationFor(scaling));
    return { untreated: first, exposed: second };
  });
  return [untreated, exposed].map(({ values }) =>
    Float64Array.from(values, (value) => scaling.centre + scaling.scale * value),
  );
}

interface TrainedNetwork {
  shown: Partial<Fit>;
  baseline: OutcomeModel[];
  saved: SavedWeights;
  outcomes: Float64Array[];
}

interface NetworkTasks {
  name: MethodName;
  sample: Sample;
  folds: Int32Array;
  options: TrainingOptions;
}

/** Network `i` holds out the rows of fold `i`. */
export const networkTaskOf = (
  methodOf: (name: MethodName) => Promise<Method<never>>,
): TaskKind<NetworkTasks, TrainedNetwork> => ({
  name: 'arm network',
  noun: 'network',
  isKept: true,
  async prepare({ name, sample, folds, options }) {
    const method = (await methodOf(name)) as Method<TrainingOptions>;
    const recipe = recipeOf(options, method.paper);
    const {
      covariates: { matrix: x },
      treated,
    } = sample;
    const scaling = outcomeScaleOf(sample);
    const outcome = sample.outcome.map((value) => (value - scaling.centre) / scaling.scale);
    // Each arm counts for half of the loss, whatever its size (Shalit, Johansson and Sontag, 2017, Eq. 3).
    const share = recipe.isPublished && method.paper.isUnweighted ? 0.5 : mean(treated);
    const observed = {
      treated: hostArray(treated),
      outcome: hostArray(outcome),
      weight: hostArray(treated.map((arm) => 0.5 / (arm ? share : 1 - share))),
    };
    const objective = objectiveFor(scaling, recipe);
    return async (fold, context) => {
      const [rows, others] = [true, false].map((isOut) =>
        indicesWhere(sample.rows, (row) => (folds[row] === fold) === isOut),
      );
      const { patience, ...pace } = recipe.paceOf(options, sample.rows, others.length);
      // A network that starts from nothing passes through the unadjusted difference, and early stopping leaves some of that bias.
      const baseline = recipe.isPublished ? [] : fitLinearOutcomes({ ...sample, outcome }, others, context.seed);
      const features = featuresOf(x, baseline, scaling.isBinary);
      const planFor: TrainingSetup['planFor'] = (outcomes) => ({
        ...pace,
        validation: {
          rows,
          patience,
          loss: (batch, noise) => weightedFactualLoss(objective, outcomes(batch, noise), batch),
        },
      });
      const { saved, outcomes, ...shown } = await withSession({ ...context, stream: fold }, async (session) => {
        const parameters = session.parameters();
        const network = method.build(parameters, x.columns, options, recipe);
        const training = await network.learn({ session, data: { ...features, ...observed }, planFor, ...objective });
        const report = fold === 0 ? await network.report?.(session, sample) : {};
        return {
          ...report,
          training,
          saved: await parameters.save(),
          outcomes: await outcomesOf(session, network, features, scaling),
        };
      });
      return { shown, baseline, saved, outcomes };
    };
  },
});
