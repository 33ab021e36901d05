// Work as a list of tasks. Each is a number and shared plain data, so its answer is the same wherever it runs.
import type { Batch, RunContext, TaskKind, Work } from './context.js';

/** Milliseconds of work between reports of progress. */
const reportInterval = 20;
/** Outputs are kept in pages of this many, so that a checkpoint writes only those that have changed. */
const pageSize = 500;
const batchesBegun = new WeakMap<object, number>();

class Tasks implements Batch {
  readonly outputs = new Map<number, unknown>();
  private work?: Promise<Work<unknown>>;
  private key?: string;
  private readonly pages: Map<number, unknown>[] = [];
  private lastReport = -Infinity;

  constructor(
    readonly kind: TaskKind,
    readonly shared: unknown,
    readonly count: number,
    readonly context: RunContext,
  ) {}

  get unfinished(): number[] {
    return Array.from({ length: this.count }, (_, index) => index).filter((index) => !this.outputs.has(index));
  }

  /** A fit begins its batches in the same order each time, so their place in it names them. */
  async resume(): Promise<void> {
    const { journal } = this.context;
    if (!journal || !this.kind.isKept) return;
    const place = (batchesBegun.get(journal) ?? 0) + 1;
    batchesBegun.set(journal, place);
    this.key = `${this.kind.name} ${place}`;
    for (let page = 0; page * pageSize < this.count; page++) {
      this.pages[page] = ((await journal.recall(`${this.key} ${page}`)) ?? new Map()) as Map<number, unknown>;
      for (const [index, output] of this.pages[page]) this.outputs.set(index, output);
    }
  }

  async accept(index: number, output: unknown): Promise<void> {
    if (this.outputs.has(index)) return;
    this.outputs.set(index, output);
    const page = Math.floor(index / pageSize);
    if (this.key !== undefined)
      await this.context.journal?.keep(`${this.key} ${page}`, this.pages[page].set(index, output));
  }

  async report(share = 0, detail?: string): Promise<void> {
    const { count, outputs, kind } = this;
    const which = count > 1 ? `${kind.noun} ${Math.min(outputs.size + 1, count)} of ${count}` : undefined;
    await this.context.checkpoint(
      Math.min((outputs.size + share) / count, 1),
      [which, detail].filter(Boolean).join(', '),
    );
    this.lastReport = performance.now();
  }

  async runHere(index: number): Promise<void> {
    if (performance.now() - this.lastReport >= reportInterval) await this.report();
    const { seed, backend, show } = this.context;
    const work = await (this.work ??= Promise.resolve(this.kind.prepare(this.shared as never)));
    await this.accept(
      index,
      await work(index, { seed, backend, show, checkpoint: (share, detail) => this.report(share, detail) }),
    );
  }
}

export async function runTasks<Shared, Output>(
  kind: TaskKind<Shared, Output>,
  shared: Shared,
  count: number,
  context: RunContext,
): Promise<Output[]> {
  const batch = new Tasks(kind, shared, count, context);
  await batch.resume();
  if (count - batch.outputs.size > 1) await context.executor?.(batch);
  // Also what an executor gave up on. In order, so that the first task to fail is the one that is reported.
  for (const index of batch.unfinished) await batch.runHere(index);
  return Array.from({ length: count }, (_, index) => batch.outputs.get(index) as Output);
}
