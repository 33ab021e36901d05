import * as tf from '@tensorflow/tfjs-core';
import type { Random } from '../stats/random.js';
import { mix } from '../stats/seeds.js';
import { HeapBackend } from './backend/heap-backend.js';
import type { HostArray } from './host-array.js';
import { ownKernels } from './lowering/training.js';

/** The key of one call's noise: two floats that hold 24 random bits each. */
export function noiseKey(random: Random): HostArray {
  return { shape: [2], values: Float32Array.of(random.word() >>> 8, random.word() >>> 8) };
}

/** The same numbers as `c/noise.c`. */
export function uniformNoise(key: ArrayLike<number>, stream: number, count: number): Float32Array {
  const first = mix(mix(stream + 1) + key[0]);
  const second = mix(first + key[1]);
  return new Float32Array(count).map((_, i) => ((mix(mix(i + first) ^ second) >>> 9) + 0.5) / 2 ** 23);
}

/** The randomness of one call of a step. It is new in each call, replayed or not, and the same on every back end. */
export class Noise {
  private streams = 0;

  constructor(
    private readonly key: tf.Tensor,
    /** False while validating or predicting, when nothing is dropped out. */
    readonly isTraining: boolean,
  ) {}

  /** Strictly between 0 and 1. */
  uniform(shape: number[]): tf.Tensor {
    const stream = this.streams++;
    if (tf.backend() instanceof HeapBackend)
      return tf.engine().runKernel<tf.Tensor>(ownKernels.noise, { key: this.key }, { shape, stream });
    return tf.tensor(uniformNoise(this.key.dataSync(), stream, tf.util.sizeFromShape(shape)), shape);
  }

  /** Standard normal, by the Box–Muller transform. */
  normal(shape: number[]): tf.Tensor {
    const radius = tf.sqrt(tf.mul(-2, tf.log(this.uniform(shape))));
    return tf.mul(radius, tf.cos(tf.mul(2 * Math.PI, this.uniform(shape))));
  }

  dropout(input: tf.Tensor, rate: number): tf.Tensor {
    if (!this.isTraining || rate === 0) return input;
    const kept = tf.cast(tf.greater(this.uniform(input.shape), rate), 'float32');
    return tf.mul(input, tf.mul(kept, 1 / (1 - rate)));
  }
}
