import type * as tf from '@tensorflow/tfjs-core';
import { InputError } from '../model/finding.js';
import type { Random } from '../stats/random.js';
import { indicesWhere } from '../stats/vector.js';
import type { TrainingCurve } from '../tasks/progress.js';
import { counted } from '../wording/phrases.js';
import { Batcher, rowsIn, type DataArray, type HostArray, type HostArrays } from './host-array.js';
import { mapValues } from './map-values.js';
import type { Noise } from './noise.js';
import { restore, snapshotOf, type Parameters } from './parameters.js';
import type { Schedule } from './schedules.js';
import type { Session } from './session.js';
import type { Step, Tensors } from './step.js';

export interface TrainingPlan<Column extends string, Scheduled extends string> {
  data: Record<Column, DataArray>;
  /** The weights to keep from the best epoch. */
  parameters: Parameters;
  /** Values that change as training goes on. Each reaches `update` as a scalar beside the batch. */
  schedules: Record<Scheduled, Schedule>;
  /** One step of each optimiser on a batch. `loss` is plotted, and every output is watched for divergence. */
  update: (batch: Tensors<Column | Scheduled>, noise: Noise) => Tensors<'loss'>;
  /** Without it, all rows train and all epochs run. */
  validation?: {
    /** The mean loss of a batch of held-out rows. */
    loss: (batch: Tensors<Column>, noise: Noise) => tf.Tensor;
    /** Epochs without a better loss before training stops. */
    patience: number;
    /** The rows to hold out. By default a random fifth are. */
    rows?: Int32Array;
  };
  /** For long training, in place of validation. Each epoch draws its own rows and noise, so training can resume after any. */
  resumable?: {
    name: string;
    rows: Int32Array;
    epochRows: number;
    /** The weights, and all else that a step changes. */
    state: tf.Variable[];
    afterEpoch?: (share: number) => Promise<void>;
  };
  epochs: number;
  batch: number;
}

interface Kept {
  curve: TrainingCurve;
  state: HostArray[];
}

/** The one training loop. It leaves the weights of the epoch with the least validation loss. */
export async function train<Column extends string, Scheduled extends string>(
  session: Session,
  plan: TrainingPlan<Column, Scheduled>,
): Promise<TrainingCurve> {
  const { validation, resumable, parameters, epochs } = plan;
  const { journal, show } = session.context;
  const kept = resumable && ((await journal?.recall(resumable.name)) as Kept | undefined);
  if (kept) restore(resumable.state, kept.state);
  const [trainingRows, heldOut] = splitRows(rowsIn(plan.data), validation, session.random('split'));
  const batcher = new Batcher(plan.data);
  const update = session.step(plan.update, { isTraining: true });
  const validate =
    validation && session.step<Column, 'loss'>((batch, noise) => ({ loss: validation.loss(batch, noise) }));
  const random = session.random('batches');
  const stepsPerEpoch = Math.ceil((resumable?.epochRows ?? trainingRows.length) / plan.batch);
  const curve: TrainingCurve = kept?.curve ?? { losses: [], bestEpoch: 0 };
  let best: { loss: number; weights: HostArray[] } | undefined;
  let steps = curve.losses.length * stepsPerEpoch;

  /** The mean loss over these rows, in batches. */
  async function pass<Input extends string>(
    step: Step<Input, 'loss'>,
    rows: Int32Array,
    noise: Random,
    inputsOf: (rows: Int32Array) => HostArrays<Input>,
  ): Promise<number> {
    const epoch = curve.losses.length + 1;
    let total = 0;
    for (let start = 0; start < rows.length; start += plan.batch) {
      if (session.isCheckpointDue())
        await session.checkpoint(
          steps / (epochs * stepsPerEpoch),
          `${resumable ? `${resumable.name}, ` : ''}epoch ${epoch}`,
        );
      const batch = rows.subarray(start, start + plan.batch);
      const outputs = step.run(inputsOf(batch), noise);
      requireFinite(outputs, epoch);
      total += batch.length * outputs.loss.values[0];
    }
    return total / rows.length;
  }
  const trainingInputs = (rows: Int32Array): HostArrays<Column | Scheduled> => {
    // The middle of the step, so that no step of a schedule that starts or ends at zero is wasted.
    const progress = (steps++ + 0.5) / (epochs * stepsPerEpoch);
    const scheduled = mapValues<Schedule, HostArray>(plan.schedules, (schedule) => ({
      shape: [],
      values: Float32Array.of(schedule(progress)),
    }));
    return Object.assign<HostArrays, HostArrays>(scheduled, batcher.pick(rows));
  };

  for (
    let epoch = curve.losses.length + 1;
    epoch <= Math.min(epochs, curve.bestEpoch + (validation?.patience ?? 1));
    epoch++
  ) {
    const own = resumable ? session.random(`${resumable.name} ${epoch}`) : random;
    const rows = resumable
      ? new Int32Array(resumable.epochRows).map(() => resumable.rows[own.integer(resumable.rows.length)])
      : own.shuffle(trainingRows);
    const training = await pass(update, rows, own, trainingInputs);
    // The same noise in each epoch, so that only the weights move the validation loss.
    const loss =
      validate && (await pass(validate, heldOut, session.random('validation'), (picked) => batcher.pick(picked)));
    curve.losses.push({ epoch, training, validation: loss ?? null });
    show?.({ losses: curve.losses });
    if (loss !== undefined && loss >= (best?.loss ?? Infinity)) continue;
    curve.bestEpoch = epoch;
    if (loss !== undefined) best = { loss, weights: parameters.snapshot() };
    if (!resumable) continue;
    await journal?.keep(resumable.name, {
      curve: structuredClone(curve),
      state: snapshotOf(resumable.state),
    } satisfies Kept);
    await resumable.afterEpoch?.(epoch / epochs);
  }
  update.verify();
  validate?.verify();
  if (best) parameters.restore(best.weights);
  // The last update comes after the last training loss, so it may have diverged unseen.
  for (const weights of parameters.snapshot()) requireFinite({ 'value of a weight': weights }, curve.bestEpoch);
  return curve;
}

function splitRows(rows: number, validation: TrainingPlan<string, string>['validation'], random: Random): Int32Array[] {
  if (!validation) return [indicesWhere(rows), new Int32Array()];
  const isHeldOut = new Uint8Array(rows);
  for (const row of validation.rows ?? random.shuffle(indicesWhere(rows)).subarray(0, Math.round(rows / 5)))
    isHeldOut[row] = 1;
  const split = [0, 1].map((wanted) => indicesWhere(rows, (row) => isHeldOut[row] === wanted));
  if (split[1].length === 0)
    throw new InputError(
      'estimator-mismatch',
      `With ${counted(rows, 'row')}, none can be held out to validate a network.`,
    );
  return split;
}

function requireFinite(outputs: HostArrays, epoch: number): void {
  for (const [name, { values }] of Object.entries(outputs)) {
    if (values.every(Number.isFinite)) continue;
    throw new InputError(
      'run-failed',
      `Training diverged in epoch ${epoch}: the ${name} is no longer a finite number. Lower the rate, or look for extreme values in the data.`,
    );
  }
}

/** The batch size and the epochs that come to about this many steps, so that few rows are not undertrained. */
export function paceOfSteps(steps: number, rows: number): { batch: number; epochs: number } {
  const batch = Math.min(rows, rows > 4000 ? 256 : 128);
  return { batch, epochs: Math.max(Math.round(steps / Math.ceil(rows / batch)), 1) };
}
