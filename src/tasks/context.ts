import type { Live } from './progress.js';

export const backendChoices = ['auto', 'native', 'wasm', 'tensorflow'] as const;
export type BackendChoice = (typeof backendChoices)[number];
export type BackendName = Exclude<BackendChoice, 'auto'>;

/** What should train networks. */
export interface BackendRequest {
  choice?: BackendChoice;
  /** The folder of @tensorflow/tfjs-node, or of a project that has it. */
  tensorflowPath?: string;
  /** Where to look for that package when no path is given. */
  projects?: string[];
}

/** Holds an unfinished fit's work, so that the same fit can resume. Values are plain data and typed arrays. */
export interface Journal {
  recall(key: string): Promise<unknown>;
  keep(key: string, value: unknown): Promise<void>;
}

/** What any fit or prediction runs with. */
export interface RunContext {
  /** The source of every random choice. */
  seed: number;
  /** What should train any network. */
  backend?: BackendRequest;
  journal?: Journal;
  /** Shares tasks with other processes. */
  executor?: Executor;
  /** Present when someone is watching. */
  show?: (live: Live) => void;
  /** Reports the share of the work that is done, lets other work run, and rejects once the run is cancelled. */
  checkpoint(fraction: number, detail?: string): Promise<void>;
}

export type Work<Output> = (index: number, context: RunContext) => Output | Promise<Output>;

export interface TaskKind<Shared = never, Output = unknown> {
  /** Its key in `study/task-kinds.ts`, by which another process finds the code. */
  name: string;
  /** One task, in the progress: `resample`. */
  noun: string;
  /** Whether finished tasks are kept, for an interrupted run to resume from. */
  isKept?: boolean;
  /** Runs once in each process. A task must leave nothing behind that another could notice. */
  prepare(shared: Shared): Work<Output> | Promise<Work<Output>>;
}

/** Finishes a batch, with help from elsewhere. */
export type Executor = (batch: Batch) => Promise<void>;

/** The tasks of one kind that share their data. */
export interface Batch {
  readonly kind: TaskKind;
  readonly shared: unknown;
  readonly count: number;
  readonly context: RunContext;
  readonly outputs: ReadonlyMap<number, unknown>;
  readonly unfinished: number[];
  /** A task that is done twice counts once. */
  accept(index: number, output: unknown): Promise<void>;
  /** `share` is how much of one more task is done. */
  report(share?: number, detail?: string): Promise<void>;
  /** Tasks within a task run in turn, and are not kept. */
  runHere(index: number): Promise<void>;
}

/** The same context, with its progress reported as one stretch of the whole. */
export function during<Context extends Pick<RunContext, 'checkpoint'>>(
  context: Context,
  from: number,
  to: number,
): Context {
  return {
    ...context,
    checkpoint: (share: number, detail?: string) => context.checkpoint(from + share * (to - from), detail),
  };
}

/** Hands out the progress in turn. Each call takes `size` of about `total` parts. */
export function stagesOf(context: RunContext, total: number): (size: number) => RunContext {
  let done = 0;
  return (size) => during(context, Math.min(done / total, 1), Math.min((done += size) / total, 1));
}

export interface Helpers {
  run: Executor;
  close(): Promise<void>;
}
