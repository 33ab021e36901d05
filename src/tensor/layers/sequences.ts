import * as tf from '@tensorflow/tfjs-core';
import type { Parameters } from '../parameters.js';
import { dense, type Layer } from './dense.js';

export interface LstmState {
  hidden: tf.Tensor;
  cell: tf.Tensor;
}

export interface Lstm {
  /** One time step, [batch, inputs]. Without a state it starts from zero. */
  step(input: tf.Tensor, state?: LstmState): LstmState;
  /** A whole [batch, time, inputs] sequence: every hidden state, and the last state. */
  run(sequence: tf.Tensor, state?: LstmState): { outputs: tf.Tensor; state: LstmState };
}

/** The gates are in the order input, forget, candidate, output. The forget gate starts open. */
export function lstm(parameters: Parameters, inputs: number, units: number): Lstm {
  const fromInput = parameters.weights('kernel', [inputs, 4 * units], inputs + units);
  const fromHidden = parameters.weights('recurrence', [units, 4 * units], inputs + units);
  const bias = parameters.variable('bias', [4 * units], (index) => Number(Math.floor(index / units) === 1));
  const step: Lstm['step'] = (input, state) => {
    const zero = (): tf.Tensor => tf.zeros([input.shape[0], units]);
    const gates = tf.add(tf.add(tf.matMul(input, fromInput), bias), tf.matMul(state?.hidden ?? zero(), fromHidden));
    const [admit, forget, candidate, emit] = tf.split(gates, 4, 1);
    const cell = tf.add(
      tf.mul(tf.sigmoid(forget), state?.cell ?? zero()),
      tf.mul(tf.sigmoid(admit), tf.tanh(candidate)),
    );
    return { hidden: tf.mul(tf.sigmoid(emit), tf.tanh(cell)), cell };
  };
  return {
    step,
    run(sequence, initial) {
      const states: LstmState[] = [];
      for (const input of tf.unstack(sequence, 1)) states.push(step(input, states.at(-1) ?? initial));
      return {
        outputs: tf.stack(
          states.map(({ hidden }) => hidden),
          1,
        ),
        state: states[states.length - 1],
      };
    },
  };
}

/**
 * A dilated convolution over [batch, time, channels] that sees only the present and the past. It is written as
 * shifts and a dense layer, because TensorFlow.js has no gradient for a dilated convolution.
 */
export function causalConvolution(
  parameters: Parameters,
  inputs: number,
  outputs: number,
  taps: number,
  dilation = 1,
): Layer {
  const mix = dense(parameters, taps * inputs, outputs);
  return (sequence) => {
    const padded = tf.pad(sequence, [
      [0, 0],
      [(taps - 1) * dilation, 0],
      [0, 0],
    ]);
    return mix(
      tf.concat(
        Array.from({ length: taps }, (_, tap) => tf.slice(padded, [0, tap * dilation, 0], sequence.shape)),
        2,
      ),
    );
  };
}
