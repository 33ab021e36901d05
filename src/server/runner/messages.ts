import type { Analysis } from '../../model/analysis.js';
import type { ColumnRoles, ColumnSummary } from '../../model/starter.js';
import type { RunEvent } from '../../protocol/server.js';
import type { Rehearsal } from '../../questions/common/rehearsal-result.js';
import type { DataReport } from '../../study/inspect.js';
import type { RehearsalRequest } from '../../study/rehearsal/rehearse.js';

/** Work that reads data. It carries the analysed model, so the runner needs no parser. */
export type Job =
  | { kind: 'prepare' | 'check' | 'run' | 'rehearse' | 'report'; analysis: Analysis; request: RehearsalRequest }
  | { kind: 'init' | 'columns'; path: string; roles?: ColumnRoles };

export interface Report extends DataReport {
  /** The starter model of an `init` job. */
  text?: string;
  columns?: ColumnSummary[];
  rehearsals?: Rehearsal[];
  html?: string;
}

export type ToRunner = { id: number } & ({ kind: 'start'; job: Job } | { kind: 'abort' });

export type FromRunner = { id: number } & (
  { kind: 'event'; event: RunEvent } | { kind: 'done'; report: Report } | { kind: 'failed'; message: string }
);
