// What each piece of a run works with: its share of the progress, its journal, and the processes that help it.
import { version } from '../model/version.js';
import { digestOfParts, essenceOf } from '../store/identity.js';
import { DiskJournal } from '../store/journal.js';
import { runsFolderOf } from '../store/runs.js';
import { digestOf } from '../tasks/codec.js';
import type { BackendRequest, Helpers, RunContext } from '../tasks/context.js';
import { openExecutor } from '../tasks/executors.js';
import { QueueError } from '../tasks/queue/error.js';
import { backendRequestOf } from './backend.js';
import { Reporter, type RunMonitor } from './progress.js';
import type { Ready, RunRequest } from './questions.js';

export interface Job {
  /** A digest of all that decides its answer. */
  identity: string;
  run<Outcome>(work: (context: RunContext) => Promise<Outcome>): Promise<Outcome>;
  notes(): string[];
  /** Call once its answer is safe. */
  close(): Promise<void>;
}

export class Jobs {
  private constructor(
    private readonly request: RunRequest,
    private readonly monitor: RunMonitor,
    private readonly reporter: Reporter,
    private readonly backend: BackendRequest,
    private readonly helpers: Helpers | undefined,
  ) {}

  static async open(request: RunRequest, monitor: RunMonitor, count: number): Promise<Jobs> {
    const backend = backendRequestOf(request);
    return new Jobs(request, monitor, new Reporter(monitor, count), backend, await openExecutor(request));
  }

  /** `purpose` tells apart the jobs of one question. */
  next(label: string, { question, source, seed }: Ready, purpose: unknown): Job {
    const { backend, monitor, helpers } = this;
    const pixels = source.pictures && digestOf(source.pictures.images.pixels);
    const asked = { ...question.estimate, using: undefined };
    const identity = digestOfParts([
      version,
      essenceOf(source.model),
      asked,
      question.blueprint,
      purpose,
      seed,
      backend.choice,
      source.table.sha256,
      pixels,
    ]);
    const runs = runsFolderOf(this.request);
    const journal = runs === undefined ? undefined : new DiskJournal(runs, identity);
    const watching = this.reporter.next(label, journal);
    return {
      identity,
      async run(work) {
        try {
          await watching.checkpoint(0);
          return await work({ seed, backend, journal, executor: helpers?.run, ...watching });
        } catch (error) {
          if (monitor.signal?.aborted === true || error instanceof QueueError) await journal?.flush();
          throw error;
        }
      },
      notes: () => journal?.notes() ?? [],
      close: async () => journal?.discard(),
    };
  }

  /** A cancel, or a queue that cannot be used, ends the whole run. */
  throwIfFatal(error: unknown): void {
    this.monitor.signal?.throwIfAborted();
    if (error instanceof QueueError) throw error;
  }

  async close(): Promise<void> {
    await this.helpers?.close();
  }
}
