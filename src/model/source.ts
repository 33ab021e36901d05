/** Offsets into a model's text, in UTF-16 units; the end is exclusive. */
export interface Span {
  start: number;
  end: number;
}

export interface Located<Value> {
  value: Value;
  span: Span;
}

export interface Edit {
  span: Span;
  text: string;
}

export function spanBetween(first: Span, last: Span): Span {
  return { start: first.start, end: last.end };
}

export function contains(outer: Span, inner: Span): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

export function textAt(text: string, span: Span): string {
  return text.slice(span.start, span.end);
}

export function insertAt(offset: number, text: string): Edit {
  return { span: { start: offset, end: offset }, text };
}

/** Takes out a span, with the white space before it. */
export function removal(text: string, { start, end }: Span): Edit {
  return { span: { start: text.slice(0, start).trimEnd().length, end }, text: '' };
}

/** The line and column of an offset, both counted from 1. */
export function positionAt(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  return { line: lines.length, column: lines[lines.length - 1].length + 1 };
}
