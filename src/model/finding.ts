import type { Edit, Span } from './source.js';

/** Every diagnostic code, with its severity. The codes are public and never change. */
export const severities = {
  syntax: 'error',
  'unknown-name': 'error',
  'duplicate-name': 'error',
  'type-mismatch': 'error',
  cycle: 'error',
  'open-backdoor': 'error',
  'collider-opened': 'error',
  'bad-control': 'error',
  'latent-adjusted': 'error',
  'invalid-front-door': 'error',
  'invalid-instrument': 'error',
  'not-identified': 'error',
  'no-causal-path': 'warning',
  'bias-amplifier': 'warning',
  'weak-instrument': 'warning',
  'model-assumption': 'warning',
  unreliable: 'warning',
  'no-estimator': 'warning',
  'positivity-structural': 'error',
  'positivity-separation': 'error',
  'positivity-empty-cell': 'warning',
  'positivity-overlap': 'warning',
  'positivity-dose': 'warning',
  'positivity-sequential': 'warning',
  'implication-violated': 'warning',
  'data-unreadable': 'error',
  'unknown-column': 'error',
  'bad-value': 'error',
  limit: 'error',
  'missing-values': 'warning',
  'suspect-column': 'warning',
  'unknown-estimator': 'error',
  'unknown-option': 'error',
  'estimator-mismatch': 'error',
  'run-failed': 'error',
} as const;

export type Code = keyof typeof severities;
export type Severity = (typeof severities)[Code];

export interface Fix {
  title: string;
  edits: Edit[];
}

export interface Finding {
  code: Code;
  message: string;
  span: Span;
  /** The estimate that it concerns; absent when it concerns the model or its data. */
  estimate?: string;
  fixes?: Fix[];
}

export function isError(finding: Finding): boolean {
  return severities[finding.code] === 'error';
}

/** Whether a fault of the model's text leaves its graph in doubt, so that no estimate may run. */
export function stopsEverything(finding: Finding): boolean {
  return isError(finding) && finding.estimate === undefined;
}

export function findingAt(code: Code, message: string, { span }: { span: Span }, fixes?: Fix[]): Finding {
  return { code, message, span, fixes };
}

export function inSourceOrder(findings: Finding[]): Finding[] {
  return findings.toSorted((a, b) => a.span.start - b.span.start);
}

/** A fault in the user's input, thrown by code that does not know where in the model to show it. */
export class InputError extends Error {
  constructor(
    readonly code: Code,
    message: string,
  ) {
    super(message);
  }

  at(span: Span, estimate?: string): Finding {
    return { code: this.code, message: this.message, span, estimate };
  }
}

/** A handler that gives `fallback` for an `InputError`, and lets any other error pass. */
export function onInputError<const Value>(fallback: Value): (error: unknown) => Value {
  return (error) => {
    if (error instanceof InputError) return fallback;
    throw error;
  };
}

/** The work's outcome, or nothing if the input does not allow it. */
export function attempt<Outcome>(work: () => Outcome): Outcome | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** A wrong call, such as a model file that does not exist. A fault in a model or its data is a diagnostic instead. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A fix that puts other words in the place of a span. */
export function changeTo(span: Span, text: string | undefined): Fix[] {
  return text === undefined ? [] : [{ title: `Change to ${text}`, edits: [{ span, text }] }];
}

export function mismatch(message: string, place: { span: Span }): Finding {
  return findingAt('type-mismatch', message, place);
}

/** Whether the graph that was read may not be the one that was written. */
export function losesEdges(finding: Finding): boolean {
  return stopsEverything(finding) && ['syntax', 'unknown-name', 'duplicate-name', 'limit'].includes(finding.code);
}
