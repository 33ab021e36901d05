// The representation, its conditioning on a treatment, and the heads (sections 4.1 to 4.6, and Appendix F).
import * as tf from '@tensorflow/tfjs-core';
import type { OptionValues } from '../../../model/options.js';
import { dense, film, perceptron, type Layer } from '../../../tensor/layers/dense.js';
import { causalConvolution, lstm } from '../../../tensor/layers/sequences.js';
import type { Parameters } from '../../../tensor/parameters.js';
import { groups, hasSlots, type Coding, type Group } from './coding.js';
import type { caetcOptions } from './options.js';

export type Options = OptionValues<typeof caetcOptions>;

/** It is part of the stored format. */
export interface Design extends Pick<Options, 'backbone' | 'units' | 'conditioning' | 'window'> {
  coding: Coding;
  /** Whether it is the paper's network, which has no linear paths round it. */
  isPublished?: boolean;
  /** For each decoded number: 0 if it is an outcome that nothing later reads, and that may be missing. */
  isRead: Record<'before' | 'after', number[]>;
}

/** Each group of a batch of coded rows, as [sequence, step, width]. */
export type Parts = Record<Group, tf.Tensor>;

export interface Network {
  /** Φ at each step, which knows all up to that step's treatment. From `cut` on, the cut covariates are unknown. */
  represent: (parts: Parts, cut: tf.Tensor) => Record<'representation' | 'latest', tf.Tensor>;
  condition: (representation: tf.Tensor, action: tf.Tensor) => tf.Tensor;
  /** F^Y, which gives the last step's values from Φ, and this step's from Φ conditioned. */
  outcomeHead: Layer;
  /** This step's decoded values after the treatment, and the next step's before it. */
  after: (conditioned: tf.Tensor, latest: tf.Tensor, action: tf.Tensor) => tf.Tensor;
  next: (conditioned: tf.Tensor, latest: tf.Tensor, action: tf.Tensor, after: tf.Tensor) => tf.Tensor;
  treatmentHead: Layer;
  covariateHead: Layer;
}

export function partsOf({ widths }: Coding, rows: tf.Tensor): Parts {
  const pieces = tf.split(
    rows,
    groups.map((group) => widths[group]),
    rows.rank - 1,
  );
  return Object.fromEntries(groups.map((group, i) => [group, pieces[i]])) as Parts;
}

export function actionOf({ classes, amounts }: Parts): tf.Tensor {
  return tf.concat([classes, amounts], -1);
}

/** Each step gets the values of the one before it, or with −1 of the one after. Past an end they are zero. */
export function shifted(sequence: tf.Tensor, steps: 1 | -1 = 1): tf.Tensor {
  return tf.slice(
    tf.pad(sequence, [
      [0, 0],
      [1, 1],
      [0, 0],
    ]),
    [0, 1 - steps, 0],
    sequence.shape,
  );
}

/** Residual blocks of two dilated convolutions (Bai, Kolter and Koltun, 2018), as many as cover the window. */
function temporalConvolutions(parameters: Parameters, inputs: number, units: number, window: number): Layer {
  const entry = dense(parameters, inputs, units);
  const blocks = Array.from({ length: Math.max(Math.round(Math.log2(window / 4 + 1)), 1) }, (_, level) =>
    [0, 1].map(() => causalConvolution(parameters, units, units, 3, 2 ** level)),
  );
  return (sequence) =>
    blocks.reduce(
      (hidden, [first, second]) => tf.add(hidden, tf.mul(0.5, second(tf.elu(first(hidden))))),
      entry(sequence),
    );
}

export function networkOf(
  parameters: Parameters,
  { coding, isRead, backbone, units, conditioning, window, isPublished }: Design,
): Network {
  const { widths } = coding;
  const actions = widths.classes + widths.amounts;
  const known = 1 + widths.fixed + actions + widths.after + widths.before;
  const ofKnown = dense(parameters, known, units);
  const cutGroups = (['cutAfter', 'cutBefore'] as const).filter((group) => hasSlots(coding, group));
  const ofCut = cutGroups.map((group) => ({
    group,
    project: dense(parameters, widths[group], units),
    missing: parameters.variable('missing', [units]),
  }));
  const inputs = ofCut.length > 0 ? 2 * units : units;
  const cell = backbone === 'lstm' ? lstm(parameters, inputs, units) : undefined;
  const sequence: Layer = cell
    ? (input) => cell.run(input).outputs
    : temporalConvolutions(parameters, inputs, units, window);
  const output = dense(parameters, units, units);
  const modulate = conditioning === 'film' ? film(parameters, actions, units) : undefined;
  // Joining the treatment to the input of a dense layer only shifts it (section 4.3).
  const shift = modulate ? undefined : dense(parameters, actions, units);
  const head = (width: number, outputs: number): Layer => perceptron(parameters, [width, units, outputs], tf.elu);
  const [outcomeHead, nextHead] = [head(units, widths.after), head(units + widths.after, widths.before)];
  // Straight paths around the network, which carry a trend past the range of the data.
  const [toAfter, toNext] = [
    [known + actions, widths.after],
    [known + actions + widths.after, widths.before],
  ].map(([inputs, outputs]) => (isPublished ? () => 0 : dense(parameters, inputs, outputs, 0)));
  const read = (group: 'before' | 'after', values: tf.Tensor): tf.Tensor => tf.mul(values, isRead[group]);

  return {
    represent: (parts, cut) => {
      const past = shifted(tf.concat([parts.valid, actionOf(parts), read('after', parts.after)], -1));
      const latest = tf.concat([past, parts.fixed, read('before', parts.before)], -1);
      const steps = tf.tensor([Array.from({ length: latest.shape[1] ?? 0 }, (_, step) => [step])]);
      const covariates = ofCut.map(({ group, project, missing }) => {
        const isAfter = group === 'cutAfter';
        const isKnown = tf.cast(tf.less(tf.sub(steps, Number(isAfter)), tf.expandDims(cut, -1)), 'float32');
        return tf.add(
          tf.mul(isKnown, project(isAfter ? shifted(parts[group]) : parts[group])),
          tf.mul(tf.sub(1, isKnown), missing),
        );
      });
      const projected = covariates.length > 0 ? tf.concat([ofKnown(latest), tf.addN(covariates)], -1) : ofKnown(latest);
      return { latest, representation: tf.elu(output(sequence(projected))) };
    },
    condition: (representation, action) =>
      modulate?.(representation, action) ?? tf.add(representation, shift?.(action) ?? 0),
    outcomeHead,
    after: (conditioned, latest, action) => tf.add(outcomeHead(conditioned), toAfter(tf.concat([latest, action], -1))),
    next: (conditioned, latest, action, after) =>
      tf.add(
        nextHead(tf.concat([conditioned, read('after', after)], -1)),
        toNext(tf.concat([latest, action, read('after', after)], -1)),
      ),
    treatmentHead: head(units, widths.classes),
    covariateHead: head(units, widths.before + widths.cutBefore + widths.cutAfter),
  };
}
