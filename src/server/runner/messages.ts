import type { Analysis } from '../../model/analysis.js';
import type { RunEvent } from '../../protocol/server.js';
import type { DataReport } from '../../study/inspect.js';
import type { RunRequest } from '../../study/run.js';

/** Work that reads data. It carries the analysed model, so the runner needs no parser. */
export interface Job {
  kind: 'check' | 'run';
  analysis: Analysis;
  request: RunRequest;
}

export type ToRunner = { id: number } & ({ kind: 'start'; job: Job } | { kind: 'abort' });

export type FromRunner = { id: number } & (
  { kind: 'event'; event: RunEvent } | { kind: 'done'; report: DataReport } | { kind: 'failed'; message: string }
);
