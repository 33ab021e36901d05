// Shares a batch between this process and some helpers on the same machine.
import { freemem, totalmem } from 'node:os';
import { setTimeout } from 'node:timers/promises';
import { pack, unpack } from './codec.js';
import type { Batch, Helpers } from './context.js';
import { Helper, type PackedBatch } from './helper.js';

/** In milliseconds: the work before helpers are started; what must be left of a batch to share it; and the work in one message. */
const pace = { patience: 400, worthSharing: 150, message: 250 };
/** In bytes, beyond its data. */
const helperSize = 2 ** 28;

/** The tasks of one batch that nobody has taken yet. */
class Sharing {
  private next = 0;
  private readonly indices: number[];
  /** Those that a helper has. */
  readonly lent = new Set<Promise<unknown>>();
  /** After a fault no more are taken, and the batch does the rest in order, which meets the fault again. */
  isOver = false;

  constructor(readonly batch: Batch) {
    this.indices = batch.unfinished;
  }

  get left(): number {
    return this.isOver ? 0 : this.indices.length - this.next;
  }

  take(count: number): number[] {
    return this.indices.slice(this.next, (this.next += Math.min(count, this.left)));
  }
}

export class Pool implements Helpers {
  private helpers: Helper[] = [];
  /** Milliseconds spent on tasks so far. */
  private spent = 0;
  private isStarted = false;

  constructor(private readonly jobs: number) {}

  readonly run = async (batch: Batch): Promise<void> => {
    const sharing = new Sharing(batch);
    const [started, total] = [performance.now(), sharing.left];
    let isShared = false;
    const considerSharing = (): void => {
      const elapsed = performance.now() - started;
      const remaining = (elapsed * sharing.left) / Math.max(total - sharing.left, 1);
      const isWorthIt = this.isStarted
        ? remaining > pace.worthSharing
        : this.spent + elapsed > pace.patience && this.spent + remaining > pace.patience;
      if (isShared || sharing.left === 0 || !isWorthIt) return;
      isShared = true;
      this.share(sharing);
    };
    const timer = setInterval(considerSharing, 20);
    try {
      while (sharing.left > 0) await batch.runHere(sharing.take(1)[0]);
      while (sharing.lent.size > 0) {
        await Promise.race([...sharing.lent, setTimeout(100, undefined, { ref: false })]);
        await batch.report();
      }
    } catch {
      this.stop();
    } finally {
      sharing.isOver = true;
      clearInterval(timer);
      this.spent += performance.now() - started;
    }
  };

  close(): Promise<void> {
    this.stop();
    return Promise.resolve();
  }

  private stop(): void {
    for (const helper of this.helpers.splice(0)) helper.stop();
  }

  private share(sharing: Sharing): void {
    const { kind, shared, context } = sharing.batch;
    const batch = { name: kind.name, shared: pack(shared), seed: context.seed, backend: context.backend };
    const size = helperSize + 6 * batch.shared.blocks.reduce((total, { length }) => total + length, 0);
    // Some systems count their file cache as taken.
    const room = Math.min(Math.max(freemem(), totalmem() / 4), process.constrainedMemory() || Infinity);
    const wanted = Math.min(this.jobs - 1, sharing.left, Math.floor(room / size));
    this.helpers = this.helpers.filter(({ isAlive }) => isAlive);
    while (this.helpers.length < wanted) this.helpers.push(new Helper());
    this.isStarted = true;
    for (const helper of this.helpers.slice(0, wanted)) void this.serve(helper, sharing, batch).catch(() => undefined);
  }

  /** A helper takes tasks only once it is ready, so its start never holds a batch up. */
  private async serve(helper: Helper, sharing: Sharing, batch: PackedBatch): Promise<void> {
    await helper.ask({ kind: 'load', batch });
    let count = 1;
    const lend = async (): Promise<void> => {
      const indices = sharing.take(Math.min(count, Math.ceil(sharing.left / (4 * this.jobs))));
      const { outputs, milliseconds } = await helper.ask({ kind: 'run', indices });
      count = Math.min(4 * indices.length, Math.ceil((pace.message * indices.length) / milliseconds));
      for (const [i, output] of ((outputs && unpack(outputs)) as unknown[]).entries())
        await sharing.batch.accept(indices[i], output);
    };
    const lane = async (fewest: number): Promise<void> => {
      while (sharing.left > fewest && helper.isAlive) {
        const loan: Promise<void> = lend()
          .catch(() => void (sharing.isOver ||= helper.isAlive))
          .finally(() => sharing.lent.delete(loan));
        sharing.lent.add(loan);
        await loan;
      }
    };
    // While this process is busy with a task it cannot hand out another, so a second message waits at the helper.
    await Promise.all([lane(0), lane(2 * this.jobs)]);
  }
}
