// The deep flow of section 4.2, from the data to the latents. Every step keeps volumes, so the log determinant is zero:
// the diagonal of the paper's B is left to the mixture's variances.
import * as tf from '@tensorflow/tfjs-core';
import { Matrix } from '../../../stats/matrix.js';
import { mean, sum, tabulate } from '../../../stats/vector.js';
import type { TrainingCurve } from '../../../tasks/progress.js';
import { columnsOfHost, hostArray, hostColumns } from '../../../tensor/host-array.js';
import { bentLine, dense, type Shrunk } from '../../../tensor/layers/dense.js';
import { logSoftmax } from '../../../tensor/layers/functions.js';
import type { Parameters } from '../../../tensor/parameters.js';
import { cosineDecay } from '../../../tensor/schedules.js';
import type { Session } from '../../../tensor/session.js';
import type { Tensors } from '../../../tensor/step.js';
import { paceOfSteps, train } from '../../../tensor/train.js';
import { diagonalComponent, type Mixture, type Points } from './mixture.js';

export interface FlowSize {
  causes: number;
  blocks: number;
  units: number;
  /** Whether it is the paper's flow alone, without linear paths, a prior on the weights, or the outcome's own coupling. */
  isPublished?: boolean;
}

export interface Flow {
  parameters: Parameters;
  /** The latents of the causes, and then the outcome less what the causes add to it. */
  encode: (batch: Tensors<'points'>) => Tensors<'latents'>;
  roughness: () => tf.Tensor;
}

/** The precision of a normal prior on the weights of the couplings. It also makes the flow cross empty stretches smoothly. */
const shrinkage = 4;

/** It starts as the identity. */
export function causalFlow(parameters: Parameters, { causes, blocks, units, isPublished }: FlowSize): Flow {
  const couplingOf = (inputs: number, outputs: number): Shrunk => {
    if (!isPublished) return bentLine(parameters, [inputs, units, outputs], tf.relu);
    const [first, second] = [dense(parameters, inputs, units), dense(parameters, units, outputs, 0)];
    return { apply: (input) => second(tf.relu(first(input))), roughness: () => tf.scalar(0) };
  };
  const kept = Math.ceil(causes / 2);
  // Algorithm 1. Each block moves the causes that the one before held still.
  const couplings = Array.from({ length: causes > 1 ? blocks : 0 }, (_, block) => {
    const isFirstKept = block % 2 === 0;
    const [inputs, outputs] = isFirstKept ? [kept, causes - kept] : [causes - kept, kept];
    return {
      isFirstKept,
      shift: couplingOf(inputs, outputs),
      effect: dense(parameters, causes, 1, 0),
    };
  });
  // The paper's blocks are linear for one cause, so the outcome has a coupling of its own.
  const direct = isPublished
    ? { apply: dense(parameters, causes, 1, 0), roughness: () => tf.scalar(0) }
    : bentLine(parameters, [causes, units, units, 1], tf.relu);
  return {
    parameters,
    encode: ({ points }) => {
      let [latents, noise] = tf.split(points, [causes, 1], 1);
      noise = tf.sub(noise, direct.apply(latents));
      for (const { isFirstKept, shift, effect } of couplings) {
        const [first, second] = tf.split(latents, [kept, causes - kept], 1);
        latents = tf.concat(
          isFirstKept ? [first, tf.sub(second, shift.apply(first))] : [tf.sub(first, shift.apply(second)), second],
          1,
        );
        noise = tf.sub(noise, effect(latents));
      }
      return { latents: tf.concat([latents, noise], 1) };
    },
    roughness: () => tf.addN([direct, ...couplings.map(({ shift }) => shift)].map(({ roughness }) => roughness())),
  };
}

export async function encoded(session: Session, { encode }: Flow, points: Points): Promise<Points> {
  const { latents } = await session.predict(
    { points: hostArray(points.values, [points.rows, points.columns]) },
    encode,
    2048,
  );
  return Matrix.ofColumns(columnsOfHost(latents));
}

/** Raises the likelihood of Eq. 4.6 in the flow and a diagonal mixture together, from a mixture for its latents. */
export async function trainFlow(
  session: Session,
  flow: Flow,
  start: Mixture,
  points: Points,
  heldOut: Int32Array,
  steps: number,
  highestRate = 0.01,
): Promise<{ curve: TrainingCurve; mixture: Mixture }> {
  const { components, slopes } = start;
  const [count, width] = [components.length, points.columns];
  const centres = components.flatMap(({ centre, level }) => [...centre, level]);
  const spreads = components.flatMap(({ covariance, noise }) =>
    [...slopes.map((_, j) => covariance.row(j)[j]), noise].map(Math.sqrt),
  );
  const base = session.parameters('base');
  const means = base.variable('means', [count, width], (at) => centres[at]);
  const logSpreads = base.variable('spreads', [count, width], (at) => Math.log(spreads[at]));
  const logShares = base.variable('shares', [count], (k) => Math.log(components[k].share));
  const line = hostColumns(
    Array.from({ length: width }, (_, j) => tabulate(width, (i) => (i === j ? 1 : j === width - 1 ? -slopes[i] : 0))),
    width,
  );

  const loss = (batch: Tensors<'points'>): tf.Tensor => {
    const latents = tf.matMul(flow.encode(batch).latents, tf.tensor(line.values, line.shape));
    const scores = tf.mul(tf.sub(tf.expandDims(latents, 1), means), tf.exp(tf.neg(logSpreads)));
    const logs = tf.sub(
      tf.sub(logSoftmax(logShares), tf.sum(logSpreads, 1)),
      tf.mul(0.5, tf.sum(tf.square(scores), 2)),
    );
    return tf.neg(tf.mean(tf.logSumExp(logs, 1)));
  };
  const adam = session.adam([...flow.parameters.variables, ...base.variables], { clipNorm: 50 });
  const rows = points.rows - heldOut.length;
  const pace = paceOfSteps(steps, rows);
  // Tight clusters need small steps.
  const rate = Math.min(highestRate, 0.05 * mean(spreads));
  const curve = await train(session, {
    data: { points: hostArray(points.values, [points.rows, width]) },
    parameters: flow.parameters,
    schedules: { rate: cosineDecay(rate, 0.05) },
    update: (batch) => ({
      loss: adam.minimise(() => [loss(batch), tf.mul(shrinkage / 2 / rows, flow.roughness())], batch.rate),
    }),
    validation: { loss, patience: pace.epochs, rows: heldOut },
    ...pace,
  });
  const [ownMeans, ownSpreads, ownShares] = base.snapshot().map(({ values }) => Float64Array.from(values));
  const total = sum(ownShares.map(Math.exp));
  const fitted = components.map((_, k) =>
    diagonalComponent(
      Math.exp(ownShares[k]) / total,
      ownMeans.slice(k * width, (k + 1) * width),
      ownSpreads.slice(k * width, (k + 1) * width).map((log) => Math.exp(2 * log)),
    ),
  );
  return { curve, mixture: { slopes, components: fitted } };
}
