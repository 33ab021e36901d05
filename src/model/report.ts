import type { Identification } from './analysis.js';
import { severities, type Code, type Finding, type Severity } from './finding.js';
import type { Result } from './result.js';
import { positionAt } from './source.js';

/** A finding as the command line and the library give it. Lines and columns count from 1. */
export interface Diagnostic {
  code: Code;
  severity: Severity;
  message: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  estimate?: string;
}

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

/** What `causeway run --json` prints. */
export interface RunReport {
  format: 1;
  diagnostics: Diagnostic[];
  results: Result[];
}

export function diagnosticOf(text: string, { code, message, span, estimate }: Finding): Diagnostic {
  const end = positionAt(text, span.end);
  const place = { ...positionAt(text, span.start), endLine: end.line, endColumn: end.column };
  return { code, severity: severities[code], message, ...place, ...(estimate === undefined ? {} : { estimate }) };
}

export function hasErrors(diagnostics: Diagnostic[]): boolean {
  return diagnostics.some(({ severity }) => severity === 'error');
}
