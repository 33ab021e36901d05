import type * as tf from '@tensorflow/tfjs-core';
import { Random } from '../stats/random.js';
import { indicesWhere } from '../stats/vector.js';
import type { RunContext } from '../tasks/context.js';
import { Adam, type AdamOptions } from './adam.js';
import { withBackend } from './backend/start.js';
import { Batcher, rowsIn, type DataArray, type HostArray, type HostArrays } from './host-array.js';
import { Parameters } from './parameters.js';
import { Step, type StepBody, type StepOptions } from './step.js';

export interface NetworkContext extends RunContext {
  /** Tells apart the networks of one fit. */
  stream?: number;
}

/** Milliseconds of work between reports of progress, at which a run can also be cancelled. */
const checkpointInterval = 25;

/** Owns what one fit makes on a back end: variables, optimisers and compiled steps. */
export class Session {
  private readonly owned: { dispose(): void }[] = [];
  private readonly steps = new Map<unknown, Pick<Step<string, string>, 'fallback'>>();
  private lastCheckpoint = -Infinity;
  private fraction = 0;
  private stretch = [0, 1];

  constructor(readonly context: NetworkContext) {}

  random(stream: string): Random {
    return new Random(this.context.seed, stream, this.context.stream ?? 0);
  }

  parameters(name = 'weights'): Parameters {
    return this.own(new Parameters(this.random(name)));
  }

  adam(variables: tf.Variable[], options?: AdamOptions): Adam {
    return this.own(new Adam(variables, options));
  }

  /** The same function gets the same step, so a second spell of training need not compile it again. */
  step<Input extends string, Output extends string>(
    body: StepBody<Input, Output>,
    options?: StepOptions,
  ): Step<Input, Output> {
    const step = (this.steps.get(body) as Step<Input, Output> | undefined) ?? this.own(new Step(body, options));
    this.steps.set(body, step);
    return step;
  }

  /** Applies a network to every row, in batches. Each output must have a row for each row of the batch. */
  async predict<Column extends string, Output extends string>(
    data: Record<Column, DataArray>,
    body: StepBody<Column, Output>,
    batch = 512,
  ): Promise<HostArrays<Output>> {
    const [step, batcher, random] = [this.step(body), new Batcher(data), this.random('prediction')];
    const rows = indicesWhere(rowsIn(data));
    const all: Record<string, HostArray | undefined> = {};
    for (let start = 0; start < rows.length; start += batch) {
      await this.pause('predicting');
      const picked = rows.subarray(start, start + batch);
      for (const [name, { shape, values }] of Object.entries<HostArray>(step.run(batcher.pick(picked), random))) {
        if (shape[0] !== picked.length) throw new Error(`The output ${name} does not have a row for each input row.`);
        const width = values.length / picked.length;
        (all[name] ??= { shape: shape.with(0, rows.length), values: new Float32Array(rows.length * width) }).values.set(
          values,
          start * width,
        );
      }
    }
    step.verify();
    step.dispose();
    return all as HostArrays<Output>;
  }

  /** Reports the progress of one stage of a fit as that stretch of the whole. */
  phase<Outcome>(from: number, to: number, work: () => Promise<Outcome>): Promise<Outcome> {
    [this.stretch, this.fraction] = [[from, to], 0];
    return work();
  }

  isCheckpointDue(): boolean {
    return performance.now() - this.lastCheckpoint >= checkpointInterval;
  }

  /** A checkpoint that reports no further progress, if one is due. */
  async pause(detail: string): Promise<void> {
    if (this.isCheckpointDue()) await this.checkpoint(this.fraction, detail);
  }

  async checkpoint(fraction: number, detail: string): Promise<void> {
    this.fraction = fraction;
    const [from, to] = this.stretch;
    await this.context.checkpoint(from + fraction * (to - from), detail);
    this.lastCheckpoint = performance.now();
  }

  /** A note for each reason that a step could not be replayed. */
  notes(): string[] {
    const reasons = new Set([...this.steps.values()].flatMap(({ fallback }) => fallback ?? []));
    return Array.from(reasons, (reason) => `A step of the network ran eagerly, which is slower, because ${reason}.`);
  }

  dispose(): void {
    for (const resource of this.owned) resource.dispose();
  }

  private own<Resource extends { dispose(): void }>(resource: Resource): Resource {
    this.owned.push(resource);
    return resource;
  }
}

/** Fits networks on the back end asked for, names it in the result, and frees all that the fit made. */
export function withSession<Outcome extends object>(
  context: NetworkContext,
  fit: (session: Session) => Promise<Outcome & { notes?: string[] }>,
): Promise<Outcome & { backend: string; instructionSet?: string; notes: string[] }> {
  return withBackend(context.backend ?? {}, async (active) => {
    const session = new Session(context);
    try {
      const outcome = await fit(session);
      return { ...outcome, ...active, notes: [...(outcome.notes ?? []), ...session.notes()] };
    } finally {
      session.dispose();
    }
  });
}
