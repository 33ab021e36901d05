import * as tf from '@tensorflow/tfjs-core';
import type { Random } from '../stats/random.js';

export type Layer = (input: tf.Tensor) => tf.Tensor;

/** Makes layers, and keeps their variables. */
export class Parameters {
  readonly variables: tf.Variable[] = [];

  constructor(private readonly random: Random) {}

  /** Dense layers of the given widths, the input's first, with ELU between them. */
  perceptron(widths: number[]): Layer {
    const layers = widths.slice(1).map((outputs, i) => this.dense(widths[i], outputs));
    return (input) => layers.reduce((hidden, layer, i) => layer(i === 0 ? hidden : tf.elu(hidden)), input);
  }

  private dense(inputs: number, outputs: number): Layer {
    const kernel = this.variable([inputs, outputs], 0.5 / Math.sqrt(inputs));
    const bias = this.variable([outputs], 0);
    return (input) => tf.add(tf.matMul(input, kernel), bias);
  }

  private variable(shape: number[], deviation: number): tf.Variable {
    const values = Float32Array.from({ length: tf.util.sizeFromShape(shape) }, () => deviation * this.random.normal());
    const variable = tf.tidy(() => tf.variable(tf.tensor(values, shape)));
    this.variables.push(variable);
    return variable;
  }
}
