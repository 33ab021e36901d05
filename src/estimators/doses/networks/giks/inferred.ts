// The outcomes that GIKS infers at other doses, and its losses on them.
import * as tf from '@tensorflow/tfjs-core';
import { Matrix } from '../../../../stats/matrix.js';
import type { Tensors } from '../../../../tensor/compiled-step.js';
import { hostArray, type HostArrays } from '../../../../tensor/host-array.js';
import type { Layer } from '../../../../tensor/layers/dense.js';
import { inputGradient } from '../../../../tensor/layers/functions.js';
import type { Objective } from '../../../networks/outcomes.js';
import { atCells } from '../cells.js';
import { atLevels } from '../response.js';
import type { Batch, TrainingSetup } from '../training.js';
import { smoothAt, unitRows, type Embedded, type Smoothing } from './kernel-smoothing.js';

/** The mean of the Gaussian process. The paper's is zero, with which the curve's own slope within a window biases it. */
const priorOf = ({ recipe }: TrainingSetup, expected: tf.Tensor): tf.Tensor =>
  tf.mul(recipe.isPublished ? 0 : 1, expected);

export async function embed(setup: TrainingSetup): Promise<Embedded> {
  const { session, network, data, sample } = setup;
  const { points, residuals } = await session.predict(data, ({ covariates, level, dose, outcome }) => {
    const represented = network.represent(covariates);
    return {
      points: represented,
      residuals: tf.sub(outcome, priorOf(setup, expectedAt(setup, represented, level)(dose))),
    };
  });
  return {
    points: unitRows(new Matrix(sample.rows, points.shape[1], Float64Array.from(points.values))),
    level: sample.level,
    dose: data.dose.values,
    outcome: residuals.values,
  };
}

export const expectedAt =
  ({ network, expectation }: TrainingSetup, represented: tf.Tensor, level: tf.Tensor) =>
  (dose: tf.Tensor): tf.Tensor =>
    expectation(atLevels(network.heads, represented, level, dose));

export async function smoothedTables(
  setup: TrainingSetup,
  cellDoses: number[][],
  smoothing: Smoothing,
): Promise<HostArrays<'smoothed' | 'confidence'>> {
  const { session, network, data, sample, expectation } = setup;
  const embedded = await embed(setup);
  const cells = cellDoses.flatMap((doses, level) =>
    doses.map((dose) => smoothAt(embedded, setup.trainingRows, { level, dose }, smoothing, embedded.points)),
  );
  const { prior } = await session.predict(
    data,
    (batch) => ({
      prior: priorOf(setup, expectation(atCells(network.heads, network.represent(batch.covariates), cellDoses))),
    }),
    128,
  );
  const smoothed = Matrix.ofColumns(cells.map(({ means }) => means)).values.map(
    (value, at) => value + prior.values[at],
  );
  return {
    smoothed: hostArray(
      sample.outcomeType === 'binary' ? smoothed.map((value) => Math.min(Math.max(value, 0), 1)) : smoothed,
      prior.shape,
    ),
    confidence: hostArray(
      Matrix.ofColumns(cells.map(({ variances }) => variances.map((value) => Math.exp(-value)))).values,
      prior.shape,
    ),
  };
}

/** Eq. 2: the observed outcome, carried to another dose along the network's tangent. */
export function interpolated(
  curve: Layer,
  { dose, outcome }: Pick<Batch, 'dose' | 'outcome'>,
  other: tf.Tensor,
): tf.Tensor {
  return tf.add(outcome, tf.mul(tf.sub(other, dose), inputGradient(curve, dose)));
}

/** Eqs. 1 and 7, as means. Rows within δ of their new dose count in the first, and the others by their confidence in the second. */
export function inferredLosses(
  { lossOf, misfit }: Objective,
  output: tf.Tensor,
  { isNear, tangent, smoothed, confidence }: Tensors<'isNear' | 'tangent' | 'smoothed' | 'confidence'>,
): Tensors<'gi' | 'ks'> {
  const over = (weights: tf.Tensor, outcome: tf.Tensor): tf.Tensor =>
    misfit(tf.div(tf.sum(tf.mul(weights, lossOf(output, outcome))), tf.add(tf.sum(weights), 1e-6)));
  return { gi: over(isNear, tangent), ks: over(tf.mul(tf.sub(1, isNear), confidence), smoothed) };
}
