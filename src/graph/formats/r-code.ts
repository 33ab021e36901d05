// As much of R's syntax as it takes to read literal values. Nothing is evaluated.
import type { Span } from '../../model/source.js';
import { GraphTextError, groupsIn } from './tokens.js';

const quoted = /"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'|`[^`]*`/.source;
export const rName = /[\p{L}.][\p{L}\p{N}._]*|`[^`]+`/u.source;

/** At the same offsets. */
export function withoutComments(code: string): string {
  return code.replace(new RegExp(`${quoted}|#.*`, 'g'), (piece) =>
    piece.startsWith('#') ? ' '.repeat(piece.length) : piece,
  );
}

export const unquoted = (word: string): string =>
  /^["'`]/.test(word) ? word.slice(1, -1).replace(/\\(.)/g, '$1') : word;

export interface Argument extends Span {
  name?: string;
  text: string;
}

/** Those of the call whose bracket opens just before `offset`, and the offset past its end. */
export function argumentsAt(code: string, offset: number): { all: Argument[]; end: number } {
  const marks = new RegExp(`${quoted}|[()[\\]{},]`, 'g');
  const all: Argument[] = [];
  let [depth, start] = [0, (marks.lastIndex = offset)];
  for (let found = marks.exec(code); found; found = marks.exec(code)) {
    const [mark] = found;
    if ('([{'.includes(mark)) depth++;
    else if (')]}'.includes(mark)) depth--;
    if (depth > 0 || (depth === 0 && mark !== ',')) continue;
    const piece = code.slice(start, found.index);
    const [lead = '', name] = groupsIn(new RegExp(`^\\s*(?:(${rName}|${quoted})\\s*=(?!=)\\s*)?`, 'u').exec(piece));
    const text = piece.slice(lead.length).trimEnd();
    if (text)
      all.push({
        name: name && unquoted(name),
        text,
        start: start + lead.length,
        end: start + lead.length + text.length,
      });
    start = marks.lastIndex;
    if (depth < 0) return { all, end: start };
  }
  throw new GraphTextError("This '(' is never closed.", { start: offset - 1, end: offset });
}

export type Value = string | { name?: string; value: Value }[];

/** Text, a number, a `c`, `list` or data frame of such, or a name that was given one earlier. Undefined for all else. */
export function valueAt(code: string, offset: number, depth = 0, before = offset): Value | undefined {
  const start = new RegExp(
    `\\s*(?:(?:c|list|data\\.frame|tibble)\\s*\\(|(${quoted}|-?\\s*[\\d.]+(?:e-?\\d+)?L?)|(${rName}))`,
    'uy',
  );
  start.lastIndex = offset;
  const found = start.exec(code);
  if (!found || depth > 20) return undefined;
  const [, literal, name] = groupsIn(found);
  const { all, end } = (literal ?? name) ? { all: [], end: start.lastIndex } : argumentsAt(code, start.lastIndex);
  if (!/^[ \t]*(?:[\r\n;,)]|$)/.test(code.slice(end, end + 200))) return undefined;
  if (literal !== undefined) return /^["']/.test(literal) ? unquoted(literal) : literal.replace(/[\sL]/g, '');
  if (name === 'NULL') return [];
  if (name !== undefined) {
    const assignments = new RegExp(`(?<=^|;)[ \\t]*(${rName})([[$][^=<\\n]*)?\\s*(?:<-|=(?!=))`, 'gmu');
    const given = [...code.slice(0, before).matchAll(assignments)].findLast(([, own]) => own === name);
    // One that changes a part of it is not followed.
    return given && !given[2] ? valueAt(code, given.index + given[0].length, depth + 1, given.index) : undefined;
  }
  const members = all.flatMap((own) => {
    const value = valueAt(code, own.start, depth + 1, before);
    return value === undefined ? [] : { name: own.name, value };
  });
  return members.length === all.length ? members : undefined;
}

export const textsIn = (value: Value): string[] =>
  typeof value === 'string' ? [value] : value.flatMap((own) => textsIn(own.value));

export function stringsIn(code: string): Span[] {
  return Array.from(code.matchAll(new RegExp(quoted, 'g')), ({ 0: piece, index }) => ({
    start: index,
    end: index + piece.length,
  }));
}
