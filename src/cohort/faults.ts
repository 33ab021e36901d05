import { InputError, type Finding } from '../model/finding.js';
import type { Span } from '../model/source.js';

/** Ends the preparation of one estimate. */
export class Faults extends Error {
  constructor(readonly findings: Finding[]) {
    super(findings[0].message);
  }
}

export function fail(finding: Finding): never {
  throw new Faults([finding]);
}

/** Runs work that knows nothing of the model's text, and shows its faults at `span`. */
export function blaming<Value>(span: Span, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    if (error instanceof InputError) fail(error.at(span));
    throw error;
  }
}
