import { InputError } from '../../model/finding.js';
import type { Span } from '../../model/source.js';

/** A fault in dagitty or DOT text. */
export class GraphTextError extends InputError {
  constructor(
    message: string,
    readonly span: Span,
  ) {
    super('syntax', message);
  }
}

export interface Token {
  kind: 'name' | 'edge' | 'mark' | 'end';
  text: string;
  isQuoted?: boolean;
  span: Span;
}

const word = String.raw`[\p{L}\p{M}\p{N}_.']+`;
const pattern = new RegExp(
  [
    String.raw`(?<skip>\s+|//.*|/\*[^]*?\*/|#.*)`,
    String.raw`(?<edge><->|@-@|<-@|@->|--@|@--|->|<-|--)`,
    String.raw`(?<quoted>"(?:\\[^]|[^"\\])*"|<(?:[^<>]|<[^<>]*>)*>)`,
    String.raw`(?<name>-?${word}(?:-${word})*)`,
    String.raw`(?<mark>[{}[\]=,;:])`,
  ].join('|'),
  'uy',
);

/** Reads on demand, so that whatever follows the graph is never looked at. */
export function tokenAt(text: string, offset: number): Token {
  for (let start = offset; start < text.length;) {
    pattern.lastIndex = start;
    const groups: Partial<Record<string, string>> | undefined = pattern.exec(text)?.groups;
    if (!groups) {
      const problem =
        text[start] === '"'
          ? 'This name has no closing quote.'
          : `Unexpected '${String.fromCodePoint(text.codePointAt(start) ?? 0)}'. Put a name that holds it in double quotes.`;
      throw new GraphTextError(problem, { start, end: start + 1 });
    }
    const span = { start, end: pattern.lastIndex };
    const { edge, quoted, name, mark } = groups;
    if (quoted !== undefined)
      return {
        kind: 'name',
        text: quoted
          .slice(1, -1)
          .replace(/\\\r?\n/g, '')
          .replace(/\\(["\\])/g, '$1'),
        isQuoted: true,
        span,
      };
    const plain = edge ?? name ?? mark;
    if (plain !== undefined) return { kind: edge ? 'edge' : name ? 'name' : 'mark', text: plain, span };
    start = span.end;
  }
  return { kind: 'end', text: '', span: { start: text.length, end: text.length } };
}

/** The whole of a match and its groups, any of which may be absent. */
export function groupsIn(match: RegExpMatchArray | null): (string | undefined)[] {
  return match ?? [];
}
