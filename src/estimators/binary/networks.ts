// What every network for two arms shares: scaling, an ensemble over folds, the doubly robust average, and prediction.
import * as tf from '@tensorflow/tfjs-core';
import type { Sample } from '../../data/sample.js';
import type { Fit, TrainingCurve } from '../../model/result.js';
import type { Matrix } from '../../stats/matrix.js';
import { dot, indicesWhere, mean, sum } from '../../stats/vector.js';
import { hostArray, type HostArrays } from '../../tensor/host-array.js';
import type { Noise } from '../../tensor/noise.js';
import type { Parameters, SavedWeights } from '../../tensor/parameters.js';
import { withSession, type NetworkContext, type Session } from '../../tensor/session.js';
import type { Tensors } from '../../tensor/step.js';
import type { TrainingPlan } from '../../tensor/train.js';
import type { FitContext } from '../descriptor.js';
import {
  memberContext,
  objectiveFor,
  outcomeScaleOf,
  paceOf,
  type Objective,
  type OutcomeScale,
  type Scheduled,
} from '../ensembles.js';
import type { TrainingOptions } from '../network-options.js';
import { doublyRobust } from './doubly-robust.js';
import { withEffects } from './effects.js';
import { foldsOf } from './folds.js';
import { learnChances } from './nuisances.js';
import { populations } from './populations.js';
import { fitLinearSurfaces, predictSurface, type Surface } from './surfaces.js';

/** `baseline` holds a linear model's two predictions, which a network's heads add to. */
export type Features = Tensors<'covariates' | 'baseline'>;
export type Observed = 'treated' | 'outcome' | 'weight';
export type Batch = Features & Tensors<Observed>;

type Plan = Pick<TrainingPlan<keyof Batch, Scheduled>, 'validation' | 'epochs' | 'batch' | 'schedules'>;

/** One network's part of the work. */
export interface Lesson extends Objective {
  session: Session;
  data: HostArrays<keyof Batch>;
  /** The rest of a plan for the training loop, which stops early by the factual loss of these outcomes. */
  planFor: (outcomes: Network['outcomes']) => Plan;
}

export interface Network {
  /** Both potential outcomes in standard units, or their log odds. */
  outcomes: (features: Features, noise: Noise) => tf.Tensor[];
  learn(lesson: Lesson): Promise<TrainingCurve>;
  /** What else a trained network has to show. */
  report?(session: Session, sample: Sample): Promise<Partial<Fit>>;
}

export type Architecture<Options> = (parameters: Parameters, inputs: number, options: Options) => Network;

/** It is part of the stored format. */
export interface EnsembleModel<Options> extends OutcomeScale {
  options: Options;
  members: { baseline: Surface[]; weights: SavedWeights }[];
  shift: number;
}

export function factualOf([untreated, exposed]: tf.Tensor[], treated: tf.Tensor): tf.Tensor {
  return tf.add(untreated, tf.mul(treated, tf.sub(exposed, untreated)));
}

export function onBaseline(outputs: tf.Tensor[], { baseline }: Features): tf.Tensor[] {
  return tf.split(baseline, 2, 1).map((own, arm) => tf.add(own, outputs[arm]));
}

function featuresOf(x: Matrix, baseline: Surface[], isBinary: boolean): HostArrays<keyof Features> {
  const linked = (value: number): number => (isBinary ? Math.log((value + 1e-6) / (1 - value + 1e-6)) : value);
  const [untreated, exposed] = baseline.map((model) => predictSurface([{ weight: 1, model }], x).map(linked));
  const both = Array.from(untreated).flatMap((value, row) => [value, exposed[row]]);
  return { covariates: hostArray(x.values, [x.rows, x.columns]), baseline: hostArray(both, [x.rows, 2]) };
}

async function outcomesOf(
  session: Session,
  network: Network,
  features: HostArrays<keyof Features>,
  scaling: OutcomeScale,
): Promise<Float64Array[]> {
  const { untreated, exposed } = await session.predict(features, (batch, noise) => {
    const [first, second] = network.outcomes(batch, noise).map(objectiveFor(scaling).expectation);
    return { untreated: first, exposed: second };
  });
  return [untreated, exposed].map(({ values }) =>
    Float64Array.from(values, (value) => scaling.centre + scaling.scale * value),
  );
}

export async function fitEnsemble<Options extends TrainingOptions>(
  sample: Sample,
  context: FitContext<Options>,
  architecture: Architecture<Options>,
): Promise<Fit> {
  const { options, estimand } = context;
  const {
    covariates: { matrix: x },
    treated,
  } = sample;
  const scaling = outcomeScaleOf(sample);
  const outcome = sample.outcome.map((value) => (value - scaling.centre) / scaling.scale);
  // Each arm counts for half of the loss, whatever its size (Shalit, Johansson and Sontag, 2017, Eq. 3).
  const share = mean(treated);
  const observed = {
    treated: hostArray(treated),
    outcome: hostArray(outcome),
    weight: hostArray(treated.map((arm) => 0.5 / (arm ? share : 1 - share))),
  };
  const folds = foldsOf(
    sample,
    options.folds > 1 ? options.folds : 5,
    { ...context, checkpoint: () => context.checkpoint(1, 'fitting the propensity') },
    1,
  );
  const objective = objectiveFor(scaling);
  const { lossOf, misfit } = objective;
  const { patience, ...pace } = paceOf(options, sample.rows);

  const members: EnsembleModel<Options>['members'] = [];
  const heldOut = [0, 1].map(() => new Float64Array(sample.rows));
  const effects = new Float64Array(sample.rows);
  let shown: Partial<Fit> = {};
  for (let fold = 0; fold < options.folds; fold++) {
    // A network that starts from nothing passes through the unadjusted difference, and early stopping leaves some of that bias.
    const baseline = fitLinearSurfaces(
      { ...sample, outcome },
      indicesWhere(sample.rows, (row) => folds.of[row] !== fold),
      context.seed,
    );
    const features = featuresOf(x, baseline, scaling.isBinary);
    const rows = indicesWhere(sample.rows, (row) => folds.of[row] === fold);
    const planFor: Lesson['planFor'] = (outcomes) => ({
      ...pace,
      validation: {
        rows,
        patience,
        loss: (batch, noise) =>
          misfit(
            tf.mean(tf.mul(batch.weight, lossOf(factualOf(outcomes(batch, noise), batch.treated), batch.outcome))),
          ),
      },
    });
    const { weights, outcomes, ...details } = await withSession(
      memberContext(context, fold, options.folds),
      async (session) => {
        const parameters = session.parameters();
        const network = architecture(parameters, x.columns, options);
        const training = await network.learn({
          session,
          data: { ...features, ...observed },
          planFor,
          ...objective,
        });
        const report = fold === 0 ? await network.report?.(session, sample) : {};
        return {
          ...report,
          training,
          weights: await parameters.save(),
          outcomes: await outcomesOf(session, network, features, scaling),
        };
      },
    );
    members.push({ baseline, weights });
    if (fold === 0) shown = details;
    for (const row of rows) for (const arm of [0, 1]) heldOut[arm][row] = outcomes[arm][row];
    outcomes[1].forEach((value, row) => (effects[row] += (value - outcomes[0][row]) / options.folds));
  }

  let average: Fit;
  if (options.folds > 1) {
    const { chances, notes } = await learnChances(sample, 'auto', folds, estimand);
    const corrected = doublyRobust(sample, estimand, heldOut, chances);
    average = {
      ...corrected,
      notes: [
        "The average and its interval are doubly robust, from each network's held-out fold.",
        ...notes,
        ...corrected.notes,
      ],
    };
  } else {
    const membership = treated.map((arm) => populations[estimand].membership(arm, 0));
    average = {
      value: dot(membership, effects) / sum(membership),
      se: null,
      notes: ['One network has no honest standard error, so none is given.'],
    };
  }
  const fit = { ...shown, ...average, notes: [...(average.notes ?? []), ...(shown.notes ?? [])] };
  const model: EnsembleModel<Options> = { options, ...scaling, members, shift: 0 };
  return context.wantsEffects ? withEffects(fit, model, effects) : fit;
}

export async function predictEnsemble<Options>(
  model: EnsembleModel<Options>,
  x: Matrix,
  context: NetworkContext,
  architecture: Architecture<Options>,
): Promise<Float64Array> {
  const { members, options, shift } = model;
  const effects = new Float64Array(x.rows).fill(shift);
  for (const [fold, { baseline, weights }] of members.entries()) {
    const { outcomes } = await withSession(memberContext(context, fold, members.length), async (session) => {
      const parameters = session.parameters();
      const network = architecture(parameters, x.columns, options);
      parameters.load(weights);
      return { outcomes: await outcomesOf(session, network, featuresOf(x, baseline, model.isBinary), model) };
    });
    outcomes[1].forEach((value, row) => (effects[row] += (value - outcomes[0][row]) / members.length));
  }
  return effects;
}

/** The two functions that an estimator's module exports. */
export function ensembleOf<Options extends TrainingOptions>(
  architecture: Architecture<Options>,
): {
  fit: (sample: Sample, context: FitContext<Options>) => Promise<Fit>;
  predict: (model: EnsembleModel<Options>, x: Matrix, context: NetworkContext) => Promise<Float64Array>;
} {
  return {
    fit: (sample, context) => fitEnsemble(sample, context, architecture),
    predict: (model, x, context) => predictEnsemble(model, x, context, architecture),
  };
}
