// Section 3.3: δ, σ and ε, by the error on held-out rows.
import * as tf from '@tensorflow/tfjs-core';
import { indicesWhere, mean } from '../../../../stats/vector.js';
import { Batcher, hostArray } from '../../../../tensor/host-array.js';
import type { TrainingSetup } from '../training.js';
import { embed, expectedAt, interpolated } from './inferred.js';
import { smoothAt, type Embedded, type Smoothing } from './kernel-smoothing.js';

const grid = { delta: [0.025, 0.05, 0.1, 0.2, 0.4], sigma: [0.1, 0.3, 1], epsilon: [0.05, 0.1, 0.2] };

/** By the weighted error of the held-out rows, each at the cell nearest its own dose. */
function chooseSmoothing(
  embedded: Embedded,
  training: Int32Array,
  heldOut: Int32Array,
  cellDoses: number[][],
): Smoothing & { error: number } {
  const nearest = (row: number): number =>
    cellDoses[embedded.level[row]].reduce((a, b) =>
      Math.abs(b - embedded.dose[row]) < Math.abs(a - embedded.dose[row]) ? b : a,
    );
  const groups = cellDoses
    .flatMap((doses, level) =>
      doses.map((dose) => ({
        level,
        dose,
        rows: heldOut.filter((row) => embedded.level[row] === level && nearest(row) === dose),
      })),
    )
    .filter(({ rows }) => rows.length > 0);
  const trials = grid.sigma.flatMap((sigma) =>
    grid.epsilon.map((epsilon) => {
      let [error, total] = [0, 0];
      for (const { rows, ...cell } of groups) {
        const { means, variances } = smoothAt(
          embedded,
          training,
          cell,
          { sigma, epsilon },
          embedded.points.pickRows(rows),
        );
        rows.forEach((row, i) => {
          error += Math.exp(-variances[i]) * (means[i] - embedded.outcome[row]) ** 2;
          total += Math.exp(-variances[i]);
        });
      }
      return { sigma, epsilon, error: error / total };
    }),
  );
  return trials.reduce((best, trial) => (trial.error < best.error ? trial : best));
}

/**
 * Each held-out row's outcome is inferred as if the row had been seen at each cell's dose: along the tangent from there if
 * that is within δ, and otherwise by smoothing. The δ with the least squared error wins.
 */
async function chooseDelta(setup: TrainingSetup, cellDoses: number[][], smoothingError: number): Promise<number> {
  const { session, network, data, heldOut } = setup;
  const doses = [...new Set(cellDoses.flat())];
  const batch = new Batcher(data).pick(heldOut.subarray(0, 500));
  const starts = hostArray(doses.flatMap((dose) => Array<number>(batch.dose.shape[0]).fill(dose)));
  const repeated = new Batcher(batch).pick(indicesWhere(starts.shape[0]).map((i) => i % batch.dose.shape[0]));
  const { error, distance } = await session.predict(
    { ...repeated, start: starts },
    ({ covariates, level, dose, outcome, start }) => {
      const curve = expectedAt(setup, network.represent(covariates), level);
      return {
        error: tf.squaredDifference(interpolated(curve, { dose: start, outcome: curve(start) }, dose), outcome),
        distance: tf.abs(tf.sub(dose, start)),
      };
    },
  );
  const errors = grid.delta.map((delta) =>
    mean(error.values.map((own, i) => (distance.values[i] < delta ? own : smoothingError))),
  );
  return grid.delta[errors.indexOf(Math.min(...errors))];
}

export async function tune(setup: TrainingSetup, cellDoses: number[][]): Promise<Smoothing & { delta: number }> {
  const { error, ...smoothing } = chooseSmoothing(await embed(setup), setup.trainingRows, setup.heldOut, cellDoses);
  return { delta: await chooseDelta(setup, cellDoses, error), ...smoothing };
}
