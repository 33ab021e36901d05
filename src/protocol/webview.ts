// What the extension and its panel say to each other.
import type { Diagnostic } from '../model/report.js';
import type { Progress, Result } from '../model/result.js';
import type { ModelSummary } from './server.js';

/** The last run of one estimate. */
export interface EstimateRun {
  estimate: string;
  results: Result[];
  diagnostics: Diagnostic[];
  /** Whether the model's text has changed since. */
  stale: boolean;
}

export type ToPanel =
  | { kind: 'model'; file: string; summary: ModelSummary; trusted: boolean }
  | { kind: 'runs'; runs: EstimateRun[]; notice?: string }
  | { kind: 'select'; estimate: string }
  /** No progress means that nothing is running. */
  | { kind: 'progress'; progress?: Progress };

export type FromPanel = { kind: 'ready' } | { kind: 'run'; estimate?: string } | { kind: 'cancel' };
