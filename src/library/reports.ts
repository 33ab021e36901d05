// The documents that the library returns, and that `--json` prints.
import type { ImplicationReport } from '../graph/implications.js';
import type { Identification } from '../model/analysis.js';
import type { Diagnostic } from '../model/diagnostic.js';
import type { Rehearsal } from '../questions/common/rehearsal-result.js';
import type { FlatResult } from '../questions/results.js';

export interface FileReport {
  path: string;
  diagnostics: Diagnostic[];
  estimates: Identification[];
  /** True for a Scheme program or a tree-sitter query, which is not checked. */
  skipped?: true;
}

/** What `causeway check --json` prints. */
export interface CheckReport {
  format: 1;
  files: FileReport[];
}

/** What `causeway implications --json` prints. */
export interface ImplicationsReport {
  format: 1;
  diagnostics: Diagnostic[];
  implications: ImplicationReport[];
}

/** What `causeway run --json` prints. */
export interface RunReport {
  format: 1;
  diagnostics: Diagnostic[];
  results: FlatResult[];
}

/** What `causeway rehearse --json` prints. */
export interface RehearsalReport extends Omit<RunReport, 'results'> {
  results: Rehearsal[];
}
