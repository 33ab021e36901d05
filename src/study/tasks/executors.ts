import type { Executor } from '../../model/tasks.js';

export interface ExecutorOptions {
  jobs?: number;
  queue?: string;
}

export interface Helpers {
  run: Executor;
  close(): Promise<void>;
}

export class QueueError extends Error {}

export async function openExecutor(_: ExecutorOptions): Promise<Helpers | undefined> {
  return undefined;
}
