// An effect for each row.
import { foldUnitsOf } from '../../data/folding.js';
import { recordedArms, weighted, type Sample } from '../../data/sample.js';
import { learn } from '../../stats/learners/learn.js';
import type { Learner } from '../../stats/learners/names.js';
import {
  describeMix,
  heldOutPredictions,
  predictMixture,
  stackWeights,
  type Mixture,
} from '../../stats/learners/stack.js';
import type { Task } from '../../stats/learners/task.js';
import { LeastSquares } from '../../stats/least-squares.js';
import type { Matrix } from '../../stats/matrix.js';
import { Random } from '../../stats/random.js';
import { dot, sum } from '../../stats/vector.js';
import { weightedMean } from '../../stats/weights.js';
import type { Fit } from './contract.js';
import type { Nuisances } from './nuisances.js';
import { effectsOf, type OutcomeMixtures } from './outcome-learners.js';
import type { OutcomeModels } from './outcome-models.js';

/** A weighted difference of outcome models, plus models of the effect itself, plus a constant. It is part of the stored format. */
export interface EffectModel {
  difference?: { weight: number; surfaces: OutcomeMixtures };
  direct: Mixture;
  shift: number;
}

export function predictEffects({ difference, direct, shift }: EffectModel, x: Matrix): Float64Array {
  const plugIn = difference && effectsOf(difference.surfaces, x);
  return predictMixture(direct, x).map((value, row) => shift + value + (plugIn ? difference.weight * plugIn[row] : 0));
}

/** Moves all effects by one amount, so that their mean is the estimate of the average, which has an interval. */
export function withEffects(
  average: Fit,
  model: { shift: number },
  effects: Float64Array,
  weights?: Float64Array,
): Fit {
  const gap = average.value - weightedMean(effects, weights);
  return { ...average, effects: effects.map((effect) => effect + gap), model: { ...model, shift: model.shift + gap } };
}

/** The effects that one model for both arms gives the rows of `whole`, as linear or logistic functions of their design. */
export function linearEffects(average: Fit, sample: Sample, { shared, means }: OutcomeModels, whole = sample): Fit {
  const design = new LeastSquares(sample.covariates.matrix);
  const link = shared?.family === 'logistic' ? 'logit' : 'identity';
  const surfaces = (shared?.predictors ?? means).map((predictor): OutcomeMixtures[number] => {
    const { coefficients } = design.project(predictor);
    return [{ weight: 1, model: { model: { kind: 'linear', link, coefficients, centre: 0, scale: 1 } } }];
  });
  const shift = average.value - weightedMean(effectsOf(surfaces, sample.covariates.matrix), sample.weights);
  const model: EffectModel = { difference: { weight: 1, surfaces }, direct: [], shift };
  return { ...average, model, effects: predictEffects(model, whole.covariates.matrix) };
}

const directLearners: Learner[] = ['lasso', 'splines', 'boosting'];

/**
 * Stacks the difference of the outcome models, a constant, and learners of the effect itself, by the held-out R-loss
 * (Nie and Wager, 2021). That loss uses only observed outcomes, and is least at the true effect.
 */
export async function stackEffects(
  sample: Sample,
  nuisances: Nuisances,
): Promise<{ model: EffectModel; choice: string }> {
  const { outcome, covariates } = sample;
  const [treated, clusters] = [recordedArms(sample), foldUnitsOf(sample)];
  const {
    outcomes: [untreated, exposed],
    propensities: { propensity },
    folds,
  } = nuisances;
  const difference = exposed.map((value, row) => value - untreated[row]);
  const surprises = treated.map((arm, row) => Math.sign(arm - 0.5) * Math.max(Math.abs(arm - propensity[row]), 0.01));
  // A row at another level of the treatment, or without an outcome, says nothing of this effect.
  const weights = weighted(
    sample,
    surprises.map((surprise, row) => (treated[row] > 1 ? 0 : surprise * surprise)),
  );
  const y = difference.map(
    (effect, row) =>
      effect + (weights[row] && (outcome[row] - (treated[row] ? exposed : untreated)[row]) / surprises[row]),
  );
  const task: Task = { x: covariates.matrix, y, family: 'linear', weights, clusters };
  const constant = dot(weights, y) / sum(weights);

  // Each is centred, since the constant has seen every row, and the level is set afterwards in any case.
  const centred = (effects: Float64Array): Float64Array => {
    const level = dot(weights, effects) / sum(weights);
    return effects.map((effect) => effect - level + constant);
  };
  const predictions = [
    difference,
    difference.map(() => constant),
    ...(await heldOutPredictions(directLearners, task, folds)),
  ];
  const shares = stackWeights(predictions.map(centred), y, (row) => weights[row]);
  const direct = directLearners.flatMap((learner, k) =>
    shares[k + 2] > 0 ? { weight: shares[k + 2], model: learn(learner, task, new Random(folds.seed, learner)) } : [],
  );
  return {
    model: {
      difference: shares[0] > 0 ? { weight: shares[0], surfaces: await nuisances.refit() } : undefined,
      direct,
      shift: shares[1] * constant,
    },
    choice: `effects: ${describeMix(['the difference of the outcome models', 'a constant', ...directLearners], shares)}`,
  };
}
