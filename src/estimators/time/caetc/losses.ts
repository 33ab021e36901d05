import * as tf from '@tensorflow/tfjs-core';
import { logSoftmax } from '../../../tensor/layers/functions.js';
import type { Noise } from '../../../tensor/noise.js';
import { hasSlots, type Coding } from './coding.js';
import { actionOf, shifted, type Network, type Options, type Parts } from './network.js';

/** δ^A and δ^X (Appendix F.2). */
const reconstructionWeight = 0.1;

export interface Pass {
  parts: Parts;
  representation: tf.Tensor;
  /** The squared errors of the decoded values, and which of them count: those after the treatment, then the next step's before it. */
  errors: tf.Tensor;
  /** The same before squaring: each value less its forecast. */
  misses: () => tf.Tensor;
  observed: tf.Tensor;
  counts: tf.Tensor;
}

const total = (values: tf.Tensor, mask: tf.Tensor): tf.Tensor => tf.sum(tf.mul(values, mask));

/** A sum over a row's values, averaged over the rows that are not padding. */
function perRow({ valid }: Parts, values: tf.Tensor, mask = valid): tf.Tensor {
  return tf.div(total(values, mask), tf.sum(valid));
}

/** With teacher forcing. `skipsFirst` leaves out the first step of a sequence, whose past is unknown. */
export function passOver(
  network: Network,
  coding: Coding,
  parts: Parts,
  noise: Noise,
  dropout: number,
  skipsFirst: boolean,
): Pass {
  const lengths = tf.sum(parts.valid, 1);
  // Temporal cutoff: from a random step on, the cut covariates are unknown. It may fall just past the end.
  const cut = tf.floor(tf.mul(noise.uniform(lengths.shape), tf.add(lengths, 1)));
  const { latest, representation: whole } = network.represent(parts, cut);
  const representation = noise.dropout(whole, dropout);
  const action = actionOf(parts);
  const conditioned = network.condition(representation, action);
  const after = network.after(conditioned, latest, action);
  const ofAfter = tf.squaredDifference(after, parts.after);
  const next = hasSlots(coding, 'before') ? network.next(conditioned, latest, action, parts.after) : undefined;
  const ofNext = next ? tf.squaredDifference(next, shifted(parts.before, -1)) : tf.zerosLike(parts.before);
  const misses = (): tf.Tensor =>
    tf.concat([tf.sub(parts.after, after), next ? tf.sub(shifted(parts.before, -1), next) : ofNext], -1);
  const counts = tf.concat(
    [skipsFirst ? tf.mul(parts.afterSeen, shifted(parts.valid)) : parts.afterSeen, shifted(parts.beforeSeen, -1)],
    -1,
  );
  return {
    parts,
    representation,
    errors: tf.concat([ofAfter, ofNext], -1),
    misses,
    observed: tf.concat([parts.after, shifted(parts.before, -1)], -1),
    counts,
  };
}

/** Eq. 8. */
export function outcomeLoss({ parts, errors, counts }: Pass): tf.Tensor {
  return perRow(parts, errors, counts);
}

/** Eq. 6, for the last step that the representation has read. */
export function reconstructionLoss(
  network: Network,
  coding: Coding,
  isRead: number[],
  { parts, representation }: Pass,
): tf.Tensor {
  const hasPast = tf.mul(parts.valid, shifted(parts.valid));
  const ofOutcomes = tf.squaredDifference(network.outcomeHead(representation), shifted(parts.after));
  const losses = [
    perRow(parts, tf.mul(ofOutcomes, isRead), tf.mul(hasPast, shifted(parts.afterSeen))),
    tf.mul(
      -reconstructionWeight,
      perRow(parts, tf.mul(shifted(parts.classes), logSoftmax(network.treatmentHead(representation)))),
    ),
  ];
  if (hasSlots(coding, 'before', 'cutBefore', 'cutAfter')) {
    const covariates = tf.concat([parts.before, parts.cutBefore, shifted(parts.cutAfter)], -1);
    losses.push(
      tf.mul(
        reconstructionWeight,
        perRow(parts, tf.squaredDifference(network.covariateHead(representation), covariates), hasPast),
      ),
    );
  }
  return tf.addN(losses);
}

/** Eq. 23, with label smoothing. One other treatment is drawn for each row, which on average is the mean over them all. */
export function conditioningLoss(
  network: Network,
  { parts, representation }: Pass,
  noise: Noise,
  { smoothing }: Options,
): tf.Tensor {
  const { classes, amounts } = parts;
  const scores = tf.mul(noise.uniform(classes.shape), tf.sub(1, classes));
  const other = tf.cast(tf.greaterEqual(scores, tf.max(scores, -1, true)), 'float32');
  const labels = tf.add(tf.mul(other, 1 - smoothing), smoothing / (classes.shape.at(-1) ?? 1));
  const logits = network.treatmentHead(network.condition(representation, tf.concat([other, amounts], -1)));
  return tf.neg(perRow(parts, tf.mul(labels, logSoftmax(logits))));
}

/** The cuts between fifths of a standard normal. */
const fifths = [-1e9, -0.84, -0.25, 0.25, 0.84, 1e9];

/** What the balancer guesses, each as indicators: the combination of levels, and the fifth in which each continuous treatment lies. */
export interface Guesses {
  widths: number[];
  of: (parts: Parts) => tf.Tensor[];
}

export function guessesFor({ classes, slots }: Coding): Guesses {
  const amounts = slots.filter(({ group }) => group === 'amounts');
  const ofClasses = classes.length > 1 ? [classes.length] : [];
  return {
    widths: [...ofClasses, ...amounts.map(() => fifths.length - 1)],
    of: (parts) => [
      ...ofClasses.map(() => parts.classes),
      ...amounts.map(({ offset }) => {
        const amount = tf.slice(parts.amounts, [0, 0, offset], [-1, -1, 1]);
        const past = (cuts: number[]): tf.Tensor => tf.cast(tf.greaterEqual(amount, cuts), 'float32');
        return tf.sub(past(fifths.slice(0, -1)), past(fifths.slice(1)));
      }),
    ],
  };
}

function logsOf(logits: tf.Tensor, { widths }: Guesses): tf.Tensor {
  if (widths.length === 1) return logSoftmax(logits);
  return tf.concat(
    tf.split(logits, widths, logits.rank - 1).map((own) => logSoftmax(own)),
    -1,
  );
}

/** Eq. 14: minus the entropy of the balancer's guess. */
export function entropyLoss(logits: tf.Tensor, guesses: Guesses, parts: Parts): tf.Tensor {
  const logs = logsOf(logits, guesses);
  return perRow(parts, tf.mul(tf.exp(logs), logs));
}

/** Eq. 13. */
export function balancerLoss(logits: tf.Tensor, guesses: Guesses, parts: Parts): tf.Tensor {
  return tf.neg(perRow(parts, tf.mul(tf.concat(guesses.of(parts), -1), logsOf(logits, guesses))));
}
