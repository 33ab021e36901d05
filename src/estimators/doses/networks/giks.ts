// Algorithm 1 of Nagalapatti et al. (2024).
import * as tf from '@tensorflow/tfjs-core';
import type { OptionValues } from '../../../model/options.js';
import { Matrix } from '../../../stats/matrix.js';
import { indicesWhere, mean, pick } from '../../../stats/vector.js';
import { hostArray, type HostArrays } from '../../../tensor/host-array.js';
import { inputGradient } from '../../../tensor/layers/functions.js';
import type { Noise } from '../../../tensor/noise.js';
import { constant, cosineDecay } from '../../../tensor/schedules.js';
import { train } from '../../../tensor/train.js';
import type { Scheduled } from '../../ensembles.js';
import { weightDecay } from '../../network-parts.js';
import { atCells, cellDosesOf, drawCells } from './cells.js';
import { ensembleOf } from './ensemble.js';
import { smoothAt, unitRows, type Embedded, type Smoothing } from './kernel-smoothing.js';
import type { giksOptions } from './options.js';
import { atLevels } from './response.js';
import { factualLoss, trainFactually, type Batch, type Column, type Method, type TrainingSetup } from './training.js';

type Options = OptionValues<typeof giksOptions>;

const grid = { delta: [0.025, 0.05, 0.1, 0.2], sigma: [0.1, 0.3, 1], epsilon: [0.05, 0.1, 0.2] };
/** The smoothed outcomes are worked out afresh from the embedding before each round. */
const rounds = 3;

/** The process is fitted to the network's residuals. With a mean of zero, the curve's own slope within a window would bias it. */
async function embed(setup: TrainingSetup): Promise<Embedded> {
  const { session, network, data, sample } = setup;
  const { points, residuals } = await session.predict(data, ({ covariates, level, dose, outcome }) => {
    const represented = network.represent(covariates);
    return { points: represented, residuals: tf.sub(outcome, expectedAt(setup, represented, level)(dose)) };
  });
  return {
    points: unitRows(new Matrix(sample.rows, points.shape[1], Float64Array.from(points.values))),
    level: sample.level,
    dose: data.dose.values,
    outcome: residuals.values,
  };
}

const expectedAt =
  ({ network, expectation }: TrainingSetup, represented: tf.Tensor, level: tf.Tensor) =>
  (dose: tf.Tensor): tf.Tensor =>
    expectation(atLevels(network.heads, represented, level, dose));

/** Section 3.3: σ and ε by the weighted error of the held-out rows, each at the cell nearest its own dose. */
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

/** The longest δ at which a tangent errs by less than smoothing adds to the network's own error, on the held-out rows. */
async function chooseDelta(setup: TrainingSetup, smoothingError: number): Promise<number> {
  const { session, network, data, heldOut } = setup;
  const errors = await session.predict<Column, string>(data, ({ covariates, level, dose, outcome }) => {
    const at = expectedAt(setup, network.represent(covariates), level);
    const [own, slope] = [at(dose), inputGradient(at, dose)];
    const inward = tf.sign(tf.sub(0.5, dose));
    const remainders = grid.delta.map((delta) =>
      tf.squaredDifference(at(tf.add(dose, tf.mul(delta, inward))), tf.add(own, tf.mul(slope, tf.mul(delta, inward)))),
    );
    return { own: tf.squaredDifference(own, outcome), ...Object.fromEntries(remainders.entries()) };
  });
  const errorOf = (name: string | number): number => mean(pick(errors[name].values, heldOut));
  const allowed = Math.max(smoothingError - errorOf('own'), 0.1 * errorOf('own'));
  return grid.delta.findLast((_, i) => errorOf(i) <= allowed) ?? grid.delta[0];
}

async function smoothedTables(
  setup: TrainingSetup,
  training: Int32Array,
  cellDoses: number[][],
  smoothing: Smoothing,
): Promise<HostArrays<'smoothed' | 'confidence'>> {
  const { session, network, data, sample, expectation } = setup;
  const embedded = await embed(setup);
  const cells = cellDoses.flatMap((doses, level) =>
    doses.map((dose) => smoothAt(embedded, training, { level, dose }, smoothing, embedded.points)),
  );
  const { prior } = await session.predict(
    data,
    (batch) => ({ prior: expectation(atCells(network.heads, network.represent(batch.covariates), cellDoses)) }),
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

export const method: Method<Options> = {
  name: 'giks',
  kindOf: ({ base }) => base,
  async learn(setup, options) {
    const { session, parameters, network, data, sample, heldOut, plan, lossOf, misfit } = setup;
    const curve = await session.phase(0, 0.6, () => trainFactually(setup));
    const isHeldOut = new Set(heldOut);
    const training = indicesWhere(sample.rows, (row) => !isHeldOut.has(row));
    const cellDoses = cellDosesOf(sample.levels);
    const { error, ...smoothing } = chooseSmoothing(await embed(setup), training, heldOut, cellDoses);
    const delta = await chooseDelta(setup, error);
    const isBinary = sample.outcomeType === 'binary';

    const optimiser = session.adam(parameters.variables, { weightDecay });
    const update = (
      batch: Batch & Record<'smoothed' | 'confidence' | Scheduled, tf.Tensor>,
      noise: Noise,
    ): { loss: tf.Tensor } => {
      const cell = drawCells(cellDoses, batch.dose.shape[0], noise);
      const step = tf.sub(cell.dose, batch.dose);
      const isNear = tf.mul(
        tf.sum(tf.mul(cell.level, batch.level), 1, true),
        tf.cast(tf.less(tf.abs(step), delta), 'float32'),
      );
      const tangent = tf.add(
        batch.outcome,
        tf.mul(step, inputGradient(expectedAt(setup, network.represent(batch.covariates), batch.level), batch.dose)),
      );
      const targets = [
        { weight: options.gi, rows: isNear, outcome: isBinary ? tf.minimum(tf.relu(tangent), 1) : tangent },
        {
          weight: options.ks,
          rows: tf.mul(tf.sub(1, isNear), cell.of(batch.confidence)),
          outcome: cell.of(batch.smoothed),
        },
      ];
      const loss = optimiser.minimise(() => {
        const represented = network.represent(batch.covariates);
        const other = atLevels(network.heads, represented, cell.level, cell.dose);
        const inferred = targets.map(({ weight, rows, outcome }) =>
          tf.mul(weight, misfit(tf.div(tf.sum(tf.mul(rows, lossOf(other, outcome))), tf.add(tf.sum(rows), 1e-6)))),
        );
        return [factualLoss(setup, represented, batch), network.sparsity(batch.sparsity), ...inferred];
      }, batch.rate);
      return { loss };
    };

    const lossAt = ({ losses, bestEpoch }: typeof curve): number => losses[bestEpoch - 1].validation ?? Infinity;
    let best = { loss: lossAt(curve), weights: parameters.snapshot() };
    for (let round = 0; round < rounds; round++) {
      const tables = await smoothedTables(setup, training, cellDoses, smoothing);
      const schedules = {
        rate: cosineDecay(options.rate / 2 ** (round + 1), 0.1),
        sparsity: constant(plan.schedules.sparsity(1)),
      };
      const own = await session.phase(0.6 + (0.4 * round) / rounds, 0.6 + (0.4 * (round + 1)) / rounds, () =>
        train<Column | keyof typeof tables, Scheduled>(session, {
          ...plan,
          data: { ...data, ...tables },
          epochs: Math.ceil(plan.epochs / 6),
          schedules,
          update,
        }),
      );
      const before = curve.losses.length;
      curve.losses.push(...own.losses.map((losses) => ({ ...losses, epoch: before + losses.epoch })));
      if (lossAt(own) >= best.loss) continue;
      best = { loss: lossAt(own), weights: parameters.snapshot() };
      curve.bestEpoch = before + own.bestEpoch;
    }
    parameters.restore(best.weights);
    return { training: curve, metrics: { delta, ...smoothing } };
  },
};

export const { fit, respond } = ensembleOf(method);
