// Learns one column given its causes (Algorithms 2 and 4). Columns share nothing, so each is a job of its own.
import * as tf from '@tensorflow/tfjs-core';
import type { OptionValues } from '../../../model/options.js';
import { Glm } from '../../../stats/glm.js';
import { Matrix } from '../../../stats/matrix.js';
import { quantileOf } from '../../../stats/quantiles.js';
import { indicesWhere, mean, variance } from '../../../stats/vector.js';
import type { TaskKind } from '../../../tasks/context.js';
import type { TrainingCurve } from '../../../tasks/progress.js';
import {
  Batcher,
  columnsOfHost,
  hostArray,
  hostColumns,
  rowsIn,
  type HostArray,
  type HostArrays,
} from '../../../tensor/host-array.js';
import { logSoftmax } from '../../../tensor/layers/functions.js';
import { surprisal } from '../../../tensor/layers/gaussians.js';
import type { Noise } from '../../../tensor/noise.js';
import type { Parameters, SavedWeights } from '../../../tensor/parameters.js';
import { cosineDecay } from '../../../tensor/schedules.js';
import { withSession, type NetworkContext, type Session } from '../../../tensor/session.js';
import type { Tensors } from '../../../tensor/step.js';
import { paceOfSteps, train } from '../../../tensor/train.js';
import type { Answer } from '../../answer.js';
import { networkInputs, straightInputs, type Cause, type ColumnName } from './encoding.js';
import { asGaussian, averaged, conditional, denoiser, type Shape } from './networks.js';
import type { diffusionOptions } from './options.js';
import { learnNoise } from './published.js';

export type Options = OptionValues<typeof diffusionOptions>;

/** A continuous column is a line in its causes, plus `scale` times: a network's mean, and its spread times a diffused value. */
export interface Continuous {
  line: Float64Array;
  scale: number;
  diffusion: SavedWeights;
  /** For whole numbers: the least that was seen. Draws are rounded, and kept from going below zero if this is not. */
  least?: number;
}

/** In the paper's recipe, it is in standard units and diffused as it is. */
export interface Plain extends Pick<Continuous, 'scale' | 'least'> {
  centre: number;
  noise: SavedWeights;
}

/** It is part of the stored format. */
export type ColumnModel = ColumnName & { causes: Cause[]; shape: Shape; members: SavedWeights[] } & (
    { values: number[] } | Continuous | Plain
  );

export interface ColumnTask extends ColumnName {
  causes: Cause[];
  columns: Float64Array[];
  observed: Float64Array;
  /** Those of a discrete column. */
  values?: number[];
  /** For each network whose outputs are averaged, the rows that it holds out. */
  folds: Int32Array[];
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

export const nodeTask: TaskKind<ColumnTask[], Learned> = {
  name: 'node',
  noun: 'variable',
  isKept: true,
  prepare: (columns) => (index, context) => {
    const task = columns[index];
    return (task.options.recipe === 'paper' && !task.values ? learnAsPublished : learnColumn)(task, {
      ...context,
      stream: index,
    });
  },
};

/** What `steps: 0` comes to. */
const publishedEpochs = 500;

function leastWhole(observed: Float64Array): number | undefined {
  return observed.every(Number.isInteger) ? observed.reduce((a, b) => Math.min(a, b)) : undefined;
}

function learnAsPublished(
  { variable, label, causes, columns, observed, options }: ColumnTask,
  context: NetworkContext,
): Promise<Learned> {
  const inputs = hostColumns(straightInputs(causes, columns), observed.length);
  const shape = { inputs: inputs.shape[1], layers: options.layers, units: options.units };
  const [centre, scale] = [mean(observed), Math.sqrt(variance(observed))];
  const data = { causes: inputs, target: hostArray(observed.map((value) => (value - centre) / scale)) };
  return withSession<Learned>(context, async (session) => {
    const parameters = session.parameters();
    const training = await learnNoise(
      session,
      parameters,
      shape,
      data,
      (each) => Math.ceil(options.steps / each) || publishedEpochs,
    );
    const noise = await parameters.save();
    return {
      training,
      model: { variable, label, causes, shape, members: [], centre, scale, noise, least: leastWhole(observed) },
    };
  });
}

function learnColumn(task: ColumnTask, context: NetworkContext): Promise<Learned> {
  const { variable, label, causes, columns, observed, values, options } = task;
  const inputs = hostColumns(networkInputs(causes, columns), observed.length);
  const shape = { inputs: inputs.shape[1], layers: options.layers, units: options.units };
  const named = { variable, label, causes, shape };
  return withSession<Learned>(context, async (session) => {
    const members = task.folds.map((heldOut, fold) => {
      const parameters = session.parameters(`member ${fold}`);
      return { heldOut, parameters, ...conditional(parameters, shape, values?.length ?? 2) };
    });
    const learn = async (
      share: number,
      target: HostArray,
      lossOf: (output: tf.Tensor, target: tf.Tensor) => tf.Tensor,
    ): Promise<{ training: TrainingCurve; saved: SavedWeights[] }> => {
      const curves: TrainingCurve[] = [];
      for (const [place, { heldOut, parameters, apply, roughness }] of members.entries()) {
        const loss = (batch: Batch): tf.Tensor => lossOf(apply(batch.causes), batch.target);
        const penalty = (): tf.Tensor => tf.mul(shrinkage.conditional / 2 / observed.length, roughness());
        curves.push(
          await session.phase((share * place) / members.length, (share * (place + 1)) / members.length, () =>
            fitNetwork(session, parameters, { causes: inputs, target }, heldOut, options.steps / 2, loss, penalty),
          ),
        );
      }
      return { training: curves[0], saved: await Promise.all(members.map(({ parameters }) => parameters.save())) };
    };
    if (values) {
      const target = hostColumns(
        values.map((value) => observed.map((own) => Number(own === value))),
        observed.length,
      );
      const { training, saved } = await learn(1, target, (logits, own) =>
        tf.neg(tf.mean(tf.sum(tf.mul(own, logSoftmax(logits)), 1))),
      );
      return { training, model: { ...named, values, members: saved } };
    }

    const least = leastWhole(observed);
    const random = session.random('rounding');
    const smooth = least !== undefined ? observed.map((value) => value + random.uniform() - 0.5) : observed;
    const design = lineInputs(causes, columns, observed.length);
    const { fitted, scale } = resistantLine(design, smooth);
    const residuals = hostArray(smooth.map((value, row) => (value - fitted[row]) / scale));
    const { training, saved } = await learn(0.6, residuals, (output, own) => surprisal(asGaussian(output), own));
    const { means, spreads } = await placeAndSpread(session, averaged(members), inputs);
    // The line is fitted again, to all rows, which takes out what stopping early left.
    const straightened = smooth.map((value, row) => value - scale * means[row]);
    const typical = mean(spreads);
    const line = new Glm(design, straightened, 'linear', { include: spreads.map((spread) => (typical / spread) ** 2) });
    const standard = straightened.map((value, row) => (value - line.fitted[row]) / scale / spreads[row]);
    const diffusion = await session.phase(0.6, 1, () =>
      learnDiffusion(session, shape, { causes: inputs, target: hostArray(standard) }, task),
    );
    return {
      training,
      model: { ...named, members: saved, line: line.coefficients, scale, diffusion, least },
    };
  });
}

/** A line and a scale that a few huge residuals do not set. An exact fit does not make the scale zero. */
function resistantLine(design: Matrix, observed: Float64Array): { fitted: Float64Array; scale: number } {
  const least = 1e-4 * Math.sqrt(variance(observed));
  let [fitted, scale, include]: [Float64Array, number, Float64Array?] = [observed, 0];
  for (let pass = 0; pass < 10; pass++) {
    const line = (fitted = new Glm(design, observed, 'linear', { include }).fitted);
    const sizes = observed.map((value, row) => Math.abs(value - line[row]));
    const width = (scale = Math.max(quantileOf(sizes.toSorted(), 0.9) / 1.645, least));
    include = sizes.map((size) => 1 / (1 + (size / 3 / width) ** 2));
  }
  return { fitted, scale };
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
  { folds: [heldOut], options }: ColumnTask,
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
): Promise<TrainingCurve> {
  const adam = session.adam(parameters.variables, { clipNorm: 5 });
  const paced = paceOfSteps(steps, rowsIn(data) - heldOut.length);
  const pace = steps > 0 ? paced : { ...paced, epochs: publishedEpochs };
  return train(session, {
    data,
    parameters,
    schedules: { rate: cosineDecay(0.005, 0.02) },
    update: (batch, noise) => ({ loss: adam.minimise(() => [loss(batch, noise), penalty()], batch.rate) }),
    validation: { loss, patience: Math.ceil(pace.epochs / 2), rows: heldOut },
    ...pace,
  });
}
