import type { Analysis } from '../../model/analysis.js';
import type { RunEvent } from '../../protocol/server.js';
import type { DataReport } from '../../study/inspect.js';
import type { RunRequest } from '../../study/run.js';

/** Work that reads data. It carries the analysed model, so the runner needs no parser. */
export type Job = { kind: 'check' | 'run'; analysis: Analysis; request: RunRequest } | { kind: 'init'; path: string };

export interface Report extends DataReport {
  /** The starter model of an `init` job. */
  text?: string;
}

export type ToRunner = { id: number } & ({ kind: 'start'; job: Job } | { kind: 'abort' });

export type FromRunner = { id: number } & (
  { kind: 'event'; event: RunEvent } | { kind: 'done'; report: Report } | { kind: 'failed'; message: string }
);
