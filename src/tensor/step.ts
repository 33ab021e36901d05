import * as tf from '@tensorflow/tfjs-core';
import type { Random } from '../stats/random.js';
import { HeapBackend } from './backend/heap-backend.js';
import { mapValues } from './map-values.js';
import { CompiledStep, type Tensors } from './compiled-step.js';
import type { HostArray, HostArrays } from './host-array.js';
import { Noise, noiseKey } from './noise.js';
import { Uncompilable } from './program/graph.js';
import { sizeOf } from './program/view.js';

export type { Tensors };
export type StepBody<Input extends string, Output extends string> = (
  inputs: Tensors<Input>,
  noise: Noise,
) => Tensors<Output>;

export interface StepOptions {
  /** Turns dropout on. */
  isTraining?: boolean;
  /** Runs every call through TensorFlow.js, as a check on replay. */
  eager?: boolean;
}

/**
 * TensorFlow.js code that is recorded once for each shape of its inputs, and then replayed in one native call.
 * The code is a description, not an action: it may be run at any time to check that it stays the same.
 */
export class Step<Input extends string, Output extends string> {
  private readonly compiled = new Map<string, CompiledStep>();
  private calls = 0;
  /** Why the step has fallen back to running eagerly, if it has. Callers must pass this on to the user. */
  fallback?: string;

  constructor(
    private readonly body: StepBody<Input, Output>,
    private readonly options: StepOptions = {},
  ) {}

  /** `random` supplies the key of this call's noise. */
  run(inputs: HostArrays<Input>, random: Random): HostArrays<Output> {
    const all: HostArrays = { ...inputs, [keyInput]: noiseKey(random) };
    const compiled = this.compiledFor(all);
    if (!compiled) return this.runEagerly(all);
    // At calls 2, 3, 5, 9, 17, …: often enough to catch a mistake at once, and rarely enough to cost nothing.
    if (this.calls > 0 && Number.isInteger(Math.log2(this.calls))) compiled.verify();
    this.calls++;
    return compiled.run(all);
  }

  /** Throws if a value that replay holds fixed has changed. Call it before trusting what the step has done. */
  verify(): void {
    for (const compiled of this.compiled.values()) compiled.verify();
  }

  dispose(): void {
    for (const compiled of this.compiled.values()) compiled.dispose();
    this.compiled.clear();
  }

  private readonly withNoise = (inputs: Tensors): Tensors =>
    this.body(inputs, new Noise(inputs[keyInput], this.options.isTraining ?? false));

  private compiledFor(inputs: HostArrays): CompiledStep | undefined {
    const backend = tf.backend();
    if (this.options.eager || this.fallback !== undefined || !(backend instanceof HeapBackend)) return undefined;
    let key = '';
    for (const [name, { shape, values }] of Object.entries(inputs)) {
      if (values.length !== sizeOf(shape))
        throw new Error(`The ${values.length} values of ${name} do not fill [${shape.join()}].`);
      key += `${name}[${shape.join()}]`;
    }
    const known = this.compiled.get(key);
    if (known?.isCurrent) return known;
    try {
      known?.verify();
      const compiled = new CompiledStep(backend, this.withNoise, inputs);
      known?.dispose();
      this.compiled.set(key, compiled);
      return compiled;
    } catch (error) {
      if (!(error instanceof Uncompilable)) throw error;
      this.fallback = error.message;
      return undefined;
    }
  }

  private runEagerly(inputs: HostArrays): HostArrays {
    let outputs: HostArrays = {};
    tf.tidy(() => {
      const tensors = this.withNoise(mapValues(inputs, ({ values, shape }) => tf.tensor(values.slice(), shape)));
      outputs = mapValues(tensors, (tensor): HostArray => ({
        shape: tensor.shape,
        values: Float32Array.from(tensor.dataSync()),
      }));
    });
    return outputs;
  }
}

const keyInput = 'noise key';
