// The losses of the paper's doubly robust network.
import * as tf from '@tensorflow/tfjs-core';
import type { Tensors } from '../../../tensor/compiled-step.js';
import type { Objective } from '../../networks/outcomes.js';
import { factualOf, type Observed } from '../network-training.js';

/** The first two terms of Lᵖ, or with doubly robust outcomes Eq. 19. */
export function pairLoss(
  { lossOf, misfit }: Objective,
  both: tf.Tensor[],
  { treated, outcome, counterfactual, weight }: Tensors<Observed | 'counterfactual'>,
): tf.Tensor {
  const factual = tf.mul(weight, lossOf(factualOf(both, treated), outcome));
  return misfit(tf.mul(0.5, tf.mean(tf.add(factual, lossOf(factualOf(both.toReversed(), treated), counterfactual)))));
}

/** Eqs. 17 and 18, with their misprints mended: μ + (ŷ − μ) / π in each arm, where π is at least `least`. */
export function doublyRobustOutcomes(
  both: tf.Tensor[],
  regressed: tf.Tensor[],
  logits: tf.Tensor,
  least: number,
): tf.Tensor[] {
  return [tf.neg(logits), logits].map((own, arm) =>
    tf.add(regressed[arm], tf.div(tf.sub(both[arm], regressed[arm]), tf.maximum(tf.sigmoid(own), least))),
  );
}
