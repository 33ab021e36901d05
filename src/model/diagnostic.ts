import { severities, type Code, type Finding, type Severity } from './finding.js';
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

export function diagnosticsOf(text: string, findings: Finding[]): Diagnostic[] {
  return findings.map((finding) => diagnosticOf(text, finding));
}

export function formatDiagnostic(path: string, { line, column, severity, code, message }: Diagnostic): string {
  return `${path}:${line}:${column}: ${severity} ${code}: ${message}`;
}

/** Faults of a file, thrown by a call whose answer has no room for diagnostics. */
export class ModelError extends Error {
  override readonly name = 'ModelError';

  constructor(
    path: string,
    readonly diagnostics: Diagnostic[],
  ) {
    super(diagnostics.map((diagnostic) => formatDiagnostic(path, diagnostic)).join('\n'));
  }
}

function diagnosticOf(text: string, { code, message, span, estimate }: Finding): Diagnostic {
  const end = positionAt(text, span.end);
  const place = { ...positionAt(text, span.start), endLine: end.line, endColumn: end.column };
  return { code, severity: severities[code], message, ...place, ...(estimate === undefined ? {} : { estimate }) };
}

export function hasErrors(diagnostics: Diagnostic[]): boolean {
  return diagnostics.some(({ severity }) => severity === 'error');
}
