import * as tf from '@tensorflow/tfjs-core';
import type { Random } from '../stats/random.js';
import type { HostArray } from './host-array.js';

/** Weights as one block of bytes, with the names and shapes that TensorFlow.js needs to read them. */
export interface SavedWeights {
  specs: tf.io.WeightsManifestEntry[];
  data: ArrayBuffer;
}

export function snapshotOf(variables: tf.Variable[]): HostArray[] {
  return variables.map((variable) => ({ shape: variable.shape, values: Float32Array.from(variable.dataSync()) }));
}

export function restore(variables: tf.Variable[], snapshot: HostArray[]): void {
  tf.tidy(() => variables.forEach((own, i) => own.assign(tf.tensor(snapshot[i].values.slice(), snapshot[i].shape))));
}

/** Makes and owns the variables of a network. A part shares them with its whole, so each can have an optimiser. */
export class Parameters {
  private readonly named = new Map<string, tf.Variable>();

  constructor(
    private readonly random: Random,
    private readonly whole?: { parameters: Parameters; name: string },
  ) {}

  get variables(): tf.Variable[] {
    return [...this.named.values()];
  }

  part(name: string): Parameters {
    return new Parameters(this.random, { parameters: this, name });
  }

  /** Normal weights, with the variance that keeps that of a sum of `fanIn` inputs, times `gain` squared. */
  weights(name: string, shape: number[], fanIn: number, gain = 1): tf.Variable {
    return this.variable(name, shape, () => (gain / Math.sqrt(fanIn)) * this.random.normal());
  }

  variable(name: string, shape: number[], valueAt: (index: number) => number = () => 0): tf.Variable {
    const values = Float32Array.from({ length: tf.util.sizeFromShape(shape) }, (_, index) => valueAt(index));
    const variable = tf.tidy(() => tf.variable(tf.tensor(values, shape)));
    this.add(name, variable);
    return variable;
  }

  snapshot(): HostArray[] {
    return snapshotOf(this.variables);
  }

  restore(snapshot: HostArray[]): void {
    restore(this.variables, snapshot);
  }

  save(): Promise<SavedWeights> {
    return tf.io.encodeWeights(Object.fromEntries(this.named));
  }

  /** Takes weights that were saved from a network of the same design. On a mismatch nothing is changed. */
  load({ specs, data }: SavedWeights): void {
    const describe = (name: string, shape: number[]): string => `${name} [${shape.join(', ')}]`;
    const [found, wanted] = [
      specs.map(({ name, shape }) => describe(name, shape)),
      Array.from(this.named, ([name, { shape }]) => describe(name, shape)),
    ];
    const odd = Array.from({ length: Math.max(found.length, wanted.length) }, (_, i) => i).find(
      (i) => found[i] !== wanted[i],
    );
    if (odd !== undefined)
      throw new Error(
        `The saved weights have ${found.at(odd) ?? 'nothing'} where the network has ${wanted.at(odd) ?? 'nothing'}.`,
      );
    const bytes = 4 * this.variables.reduce((total, { size }) => total + size, 0);
    if (data.byteLength !== bytes) throw new Error(`The saved weights have ${data.byteLength} bytes, not ${bytes}.`);
    tf.tidy(() => {
      const tensors = tf.io.decodeWeights(data, specs);
      for (const [name, variable] of this.named) variable.assign(tensors[name]);
    });
  }

  dispose(): void {
    tf.dispose(this.variables);
  }

  private add(name: string, variable: tf.Variable): void {
    this.named.set(`${name}_${this.named.size}`, variable);
    this.whole?.parameters.add(`${this.whole.name}/${name}`, variable);
  }
}
