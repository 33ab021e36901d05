import * as tf from '@tensorflow/tfjs-core';
import { HeapBackend } from './backend/heap-backend.js';
import type { Tensors } from './compiled-step.js';
import { ownKernels, type AdamAttributes } from './lowering/training.js';

export interface AdamOptions {
  betas?: [number, number];
  epsilon?: number;
  /** Decoupled weight decay, which makes this AdamW (Loshchilov and Hutter, 2019). Biases and scales are exempt. */
  weightDecay?: number;
  /** The gradient of all the variables together is scaled down to this length, when it is longer. */
  clipNorm?: number;
}

type State = Record<'weights' | 'firstMoment' | 'secondMoment', tf.Variable>;
type Factors = Tensors<'gradient' | 'gradientScale' | 'stepSize' | 'secondCorrection' | 'decay'>;

/** Adam (Kingma and Ba, 2015). All of its state is in variables, so it works within a replayed step. */
export class Adam {
  private readonly states: State[];
  /** 1 − β₁ᵗ and 1 − β₂ᵗ. */
  private readonly corrections: tf.Variable[];
  private readonly rates: AdamAttributes;

  constructor(
    variables: tf.Variable[],
    private readonly options: AdamOptions = {},
  ) {
    const { betas = [0.9, 0.999], epsilon = 1e-8 } = options;
    const zeros = (shape: number[]): tf.Variable => tf.tidy(() => tf.variable(tf.zeros(shape), false));
    this.states = variables.map((weights) => ({
      weights,
      firstMoment: zeros(weights.shape),
      secondMoment: zeros(weights.shape),
    }));
    this.corrections = [zeros([]), zeros([])];
    this.rates = { firstRate: 1 - betas[0], secondRate: 1 - betas[1], epsilon };
  }

  /**
   * Takes one step down the loss, and returns the loss from before it. Of a list of losses the sum is lowered, and the
   * first is returned. A rate that changes must be a tensor.
   */
  minimise(lossOf: () => tf.Tensor | tf.Tensor[], rate: tf.Tensor | number): tf.Tensor {
    const losses: tf.Tensor[] = [];
    const total = (): tf.Scalar => {
      losses.push(...[lossOf()].flat());
      // The tape's scope would free it. The copy that is returned goes with the caller's scope.
      tf.keep(losses[0]);
      return tf.addN(losses) as tf.Scalar;
    };
    const { grads } = tf.variableGrads(
      total,
      this.states.map(({ weights }) => weights),
    );
    const value = tf.clone(losses[0]);
    losses[0].dispose();
    const reached = this.states.filter(({ weights }) => weights.name in grads);
    const { weightDecay = 0, clipNorm } = this.options;
    [this.rates.firstRate, this.rates.secondRate].forEach((step, i) =>
      this.corrections[i].assign(tf.add(tf.mul(this.corrections[i], 1 - step), step)),
    );

    const one = tf.scalar(1);
    const length = (): tf.Tensor =>
      tf.sqrt(tf.addN(reached.map(({ weights }) => tf.sum(tf.square(grads[weights.name])))));
    const shared = {
      gradientScale: clipNorm === undefined ? one : tf.div(clipNorm, tf.maximum(length(), clipNorm)),
      stepSize: tf.div(rate, this.corrections[0]),
      secondCorrection: tf.rsqrt(this.corrections[1]),
    };
    const decay = tf.sub(one, tf.mul(rate, weightDecay));
    for (const state of reached) {
      this.update(state, {
        ...shared,
        gradient: grads[state.weights.name],
        decay: state.weights.rank > 1 ? decay : one,
      });
    }
    return value;
  }

  /** Its own state, without the weights. */
  get variables(): tf.Variable[] {
    return [
      ...this.corrections,
      ...this.states.flatMap(({ firstMoment, secondMoment }) => [firstMoment, secondMoment]),
    ];
  }

  dispose(): void {
    tf.dispose(this.variables);
  }

  private update(state: State, factors: Factors): void {
    const backend = tf.backend();
    if (backend instanceof HeapBackend && backend.recording) {
      tf.engine().runKernel(ownKernels.adam, { ...state, ...factors }, { ...this.rates });
      return;
    }
    const { weights, firstMoment, secondMoment } = state;
    const towards = (moment: tf.Variable, target: tf.Tensor, rate: number): void =>
      moment.assign(tf.add(moment, tf.mul(rate, tf.sub(target, moment))));
    const gradient = tf.mul(factors.gradient, factors.gradientScale);
    towards(firstMoment, gradient, this.rates.firstRate);
    towards(secondMoment, tf.square(gradient), this.rates.secondRate);
    const spread = tf.add(tf.mul(tf.sqrt(secondMoment), factors.secondCorrection), this.rates.epsilon);
    weights.assign(tf.sub(tf.mul(weights, factors.decay), tf.div(tf.mul(factors.stepSize, firstMoment), spread)));
  }
}
