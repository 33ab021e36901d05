import type { Live } from './result.js';
import type { Executor } from './tasks.js';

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
