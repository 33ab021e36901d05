// Learns one column given its causes (Algorithms 2 and 4). Columns share nothing, so each is a job of its own.
import * as tf from '@tensorflow/tfjs-core';
import type { OptionValues } from '../../../model/options.js';
import type { Answer } from '../../../model/result.js';
import { Glm } from '../../../stats/glm.js';
import { Matrix } from '../../../stats/matrix.js';
import { quantileOf } from '../../../stats/quantiles.js';
import { indicesWhere, mean, variance } from '../../../stats/vector.js';
import { Batcher, columnsOfHost, hostArray, hostColumns, rowsIn, type HostArrays } from '../../../tensor/host-array.js';
import { logSoftmax } from '../../../tensor/layers/functions.js';
import { surprisal } from '../../../tensor/layers/gaussians.js';
import type { Noise } from '../../../tensor/noise.js';
import type { Parameters, SavedWeights } from '../../../tensor/parameters.js';
import { cosineDecay } from '../../../tensor/schedules.js';
import { withSession, type NetworkContext, type Session } from '../../../tensor/session.js';
import type { Tensors } from '../../../tensor/step.js';
import { paceOfSteps, train } from '../../../tensor/train.js';
import type { diffusionOptions } from '../descriptors.js';
import { networkInputs, straightInputs, type Cause, type ColumnName } from './encoding.js';
import { asGaussian, conditional, denoiser, type Shape } from './networks.js';

export type Options = OptionValues<typeof diffusionOptions>;

/** A continuous column is a line in its causes, plus `scale` times: a network's mean, and its spread times a diffused value. */
export interface Continuous {
  line: Float64Array;
  scale: number;
  diffusion: SavedWeights;
  /** For whole numbers: the least that was seen. Draws are rounded, and kept from going below zero if this is not. */
  least?: number;
}

/** It is part of the stored format. */
export type ColumnModel = ColumnName & { causes: Cause[]; shape: Shape; weights: SavedWeights } & (
    { values: number[] } | Continuous
  );

export interface ColumnTask extends ColumnName {
  causes: Cause[];
  columns: Float64Array[];
  observed: Float64Array;
  /** Those of a discrete column. */
  values?: number[];
  heldOut: Int32Array;
  options: Options;
}

type Learned = Pick<Answer, 'training' | 'backend' | 'instructionSet' | 'notes'> & { model: ColumnModel };
type Batch = Tensors<'causes' | 'target'>;

/** The precision of a normal prior on the weights. */
const shrinkage = { conditional: 4, diffusion: 0.05 };
/** Each held-out row meets this many draws of the diffusion's noise, or as many as make 4,000. */
const mostRepeats = 20;

export function lineInputs(causes: Cause[], columns: Float64Array[], rows: number): Matrix {
  return Matrix.ofColumns([new Float64Array(rows).fill(1), ...straightInputs(causes, columns)]);
}

export function learnColumn(task: ColumnTask, context: NetworkContext): Promise<Learned> {
  const { variable, label, causes, columns, observed, values, options } = task;
  const inputs = hostColumns(networkInputs(causes, columns), observed.length);
  const shape = { inputs: inputs.shape[1], layers: options.layers, units: options.units };
  const named = { variable, label, causes, shape };
  return withSession<Learned>(context, async (session) => {
    const parameters = session.parameters();
    const network = conditional(parameters, shape, values?.length ?? 2);
    const learn = (target: HostArrays['target'], loss: (batch: Batch) => tf.Tensor): ReturnType<typeof train> =>
      fitNetwork(session, parameters, { causes: inputs, target }, task.heldOut, options.steps / 2, loss, () =>
        tf.mul(shrinkage.conditional / 2 / observed.length, network.roughness()),
      );
    if (values) {
      const target = hostColumns(
        values.map((value) => observed.map((own) => Number(own === value))),
        observed.length,
      );
      const training = await learn(target, (batch) =>
        tf.neg(tf.mean(tf.sum(tf.mul(batch.target, logSoftmax(network.apply(batch.causes))), 1))),
      );
      return { training, model: { ...named, values, weights: await parameters.save() } };
    }

    const isWhole = observed.every(Number.isInteger);
    const random = session.random('rounding');
    const smooth = isWhole ? observed.map((value) => value + random.uniform() - 0.5) : observed;
    const design = lineInputs(causes, columns, observed.length);
    const { fitted } = new Glm(design, smooth, 'linear');
    const scale = spreadOf(
      smooth.map((value, row) => value - fitted[row]),
      Math.sqrt(variance(smooth)),
    );
    const training = await session.phase(0, 0.4, () =>
      learn(hostArray(smooth.map((value, row) => (value - fitted[row]) / scale)), (batch) =>
        surprisal(asGaussian(network.apply(batch.causes)), batch.target),
      ),
    );
    const { means, spreads } = await placeAndSpread(session, network.apply, inputs);
    // The line is fitted again, to all rows, which takes out what stopping early left.
    const straightened = smooth.map((value, row) => value - scale * means[row]);
    const typical = mean(spreads);
    const line = new Glm(design, straightened, 'linear', { include: spreads.map((spread) => (typical / spread) ** 2) });
    const standard = straightened.map((value, row) => (value - line.fitted[row]) / scale / spreads[row]);
    const diffusion = await session.phase(0.4, 1, () =>
      learnDiffusion(session, shape, { causes: inputs, target: hostArray(standard) }, task),
    );
    const least = isWhole ? observed.reduce((a, b) => Math.min(a, b)) : undefined;
    return {
      training,
      model: { ...named, weights: await parameters.save(), line: line.coefficients, scale, diffusion, least },
    };
  });
}

/** A scale for residuals that a few huge ones do not set, and that an exact fit does not make zero. */
function spreadOf(residuals: Float64Array, whole: number): number {
  return Math.max(quantileOf(residuals.map(Math.abs).sort(), 0.9) / 1.645, 1e-4 * whole);
}

export async function placeAndSpread(
  session: Session,
  apply: (causes: tf.Tensor) => tf.Tensor,
  causes: HostArrays['causes'],
): Promise<Record<'means' | 'spreads', Float64Array>> {
  const { both } = await session.predict(
    { causes },
    (batch) => {
      const { mean: centre, logVariance } = asGaussian(apply(batch.causes));
      return { both: tf.concat([centre, tf.exp(tf.mul(0.5, logVariance))], 1) };
    },
    2048,
  );
  const [means, spreads] = columnsOfHost(both);
  return { means, spreads };
}

async function learnDiffusion(
  session: Session,
  shape: Shape,
  data: HostArrays<'causes' | 'target'>,
  { heldOut, options }: ColumnTask,
): Promise<SavedWeights> {
  const parameters = session.parameters('diffusion');
  const { velocity, roughness } = denoiser(parameters, shape);
  const rows = rowsIn(data);
  const extra = heldOut.length * (Math.min(mostRepeats, Math.ceil(4000 / heldOut.length)) - 1);
  const taken = Int32Array.from({ length: rows + extra }, (_, i) => (i < rows ? i : heldOut[i % heldOut.length]));
  const loss = ({ causes, target }: Batch, noise: Noise): tf.Tensor => {
    const [angle, draw] = [tf.mul(Math.PI / 2, noise.uniform(target.shape)), noise.normal(target.shape)];
    const [cos, sin] = [tf.cos(angle), tf.sin(angle)];
    const noisy = tf.add(tf.mul(cos, target), tf.mul(sin, draw));
    return tf.mean(
      tf.squaredDifference(velocity(noisy, angle, causes), tf.sub(tf.mul(cos, draw), tf.mul(sin, target))),
    );
  };
  const validating = Int32Array.from([...heldOut, ...indicesWhere(extra).map((i) => rows + i)]);
  await fitNetwork(session, parameters, new Batcher(data).pick(taken), validating, options.steps, loss, () =>
    tf.mul(shrinkage.diffusion / rows, roughness()),
  );
  return parameters.save();
}

function fitNetwork(
  session: Session,
  parameters: Parameters,
  data: HostArrays<'causes' | 'target'>,
  heldOut: Int32Array,
  steps: number,
  loss: (batch: Batch, noise: Noise) => tf.Tensor,
  penalty: () => tf.Tensor,
): ReturnType<typeof train> {
  const adam = session.adam(parameters.variables, { clipNorm: 5 });
  const pace = paceOfSteps(steps, rowsIn(data) - heldOut.length);
  return train(session, {
    data,
    parameters,
    schedules: { rate: cosineDecay(0.005, 0.02) },
    update: (batch, noise) => ({ loss: adam.minimise(() => [loss(batch, noise), penalty()], batch.rate) }),
    validation: { loss, patience: Math.ceil(pace.epochs / 2), rows: heldOut },
    ...pace,
  });
}
