import { deriveSeed } from './seeds.js';

/** A seeded stream of random numbers (sfc32), the same on every platform. */
export class Random {
  private readonly state: Uint32Array;

  constructor(seed: number, ...labels: (string | number)[]) {
    this.state = Uint32Array.from([0, 1, 2, 3], (word) => deriveSeed(seed, ...labels, word));
  }

  word(): number {
    const { state } = this;
    const next = (state[0] + state[1] + state[3]++) >>> 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + next;
    return next;
  }

  /** Strictly between 0 and 1. */
  uniform(): number {
    return (this.word() + 0.5) / 2 ** 32;
  }

  /** From 0 to `bound - 1`. */
  integer(bound: number): number {
    return Math.floor(this.uniform() * bound);
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  bernoulli(probability: number): number {
    return Number(this.uniform() < probability);
  }

  shuffle(items: Int32Array): Int32Array {
    for (let last = items.length - 1; last > 0; last--) {
      const other = this.integer(last + 1);
      const item = items[last];
      items[last] = items[other];
      items[other] = item;
    }
    return items;
  }
}
