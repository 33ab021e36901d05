import { availableParallelism } from 'node:os';
import { UsageError } from '../model/finding.js';
import { limits } from '../model/limits.js';
import type { Helpers } from './context.js';
import { Pool } from './pool.js';

export interface ExecutorOptions {
  /** When absent, CAUSEWAY_JOBS applies, and then the number of cores. */
  jobs?: number;
  queue?: string;
}

export function jobsOf({ jobs }: ExecutorOptions): number {
  const count = jobs ?? Number(process.env.CAUSEWAY_JOBS || Math.min(availableParallelism(), limits.jobs));
  if (Number.isInteger(count) && count >= 1 && count <= limits.jobs) return count;
  throw new UsageError(
    `${jobs === undefined ? 'CAUSEWAY_JOBS' : 'The jobs'} must be a whole number from 1 to ${limits.jobs}.`,
  );
}

export async function openExecutor(options: ExecutorOptions): Promise<Helpers | undefined> {
  const jobs = jobsOf(options);
  if (options.queue !== undefined) return (await import('./queue/submitter.js')).Submitter.open(options.queue);
  return jobs > 1 ? new Pool(jobs) : undefined;
}
