// Edits that take out or put in words, and leave every comment and the layout around them.
import { insertAt, textAt, type Edit, type Span } from './source.js';

/** Quoted text comes first, so that the marks of a comment within it are passed over. */
const pieces = /"(?:\\.|[^"\\\n\r])*"|`[^`\n\r]+`|\/\/[^\n\r]*|\/\*[^]*?\*\/|,/g;

export function newlineIn(text: string): string {
  return text.includes('\r\n') ? '\r\n' : '\n';
}

export function commentsIn(text: string): string[] {
  return Array.from(text.matchAll(pieces), ([piece]) => piece).filter((piece) => piece.startsWith('/'));
}

/** The edits must not overlap. Insertions at one offset keep their order. */
export function edited(text: string, edits: Edit[], { start, end }: Span = { start: 0, end: text.length }): string {
  let [result, position] = ['', start];
  for (const edit of edits.toSorted((a, b) => a.span.start - b.span.start || a.span.end - b.span.end)) {
    result += text.slice(position, edit.span.start) + edit.text;
    position = edit.span.end;
  }
  return result + text.slice(position, end);
}

const lineStartOf = (text: string, offset: number): number => text.slice(0, offset).lastIndexOf('\n') + 1;

export function indentAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(lineStartOf(text, offset), offset))?.[0] ?? '';
}

/** Puts `words` in the place of a span, whose comments follow them. A doc comment becomes a plain one, as its subject is gone. */
export function replacement(text: string, span: Span, words = ''): Edit {
  const [newline, rest] = [newlineIn(text), text.slice(span.end)];
  const before = text.slice(lineStartOf(text, span.start), span.start);
  const [, gap, lineEnd] = /^([ \t]*)(\r?\n|$)?/.exec(rest) as unknown as [string, string, string | undefined];
  const comments = commentsIn(textAt(text, span)).map((comment) =>
    comment.startsWith('//')
      ? comment + newline + indentAt(text, span.end)
      : `${comment.replace(/^\/\*\*+(?!\/)/, '/*')} `,
  );
  if (comments.length > 0) {
    const kept = (words ? `${words} ` : /\S$/.test(before) ? ' ' : '') + comments.join('');
    return { span: { ...span, end: span.end + gap.length }, text: lineEnd === undefined ? kept : kept.trimEnd() };
  }
  if (words) return { span, text: words };

  const spaces = before.length - before.trimEnd().length;
  if (lineEnd === undefined)
    return spaces > 0 || before === ''
      ? { span: { ...span, end: span.end + gap.length }, text: '' }
      : { span, text: gap === '' && /^[\p{ID_Continue}`]/u.test(rest) ? ' ' : '' };
  const [start, end] = [span.start - spaces, span.end + gap.length];
  if (spaces < before.length) return { span: { start, end }, text: '' };
  // The whole line goes, and with it one of the blank lines that it stood between.
  const blankAbove = /(?<=\n)\r?\n$/.exec(text.slice(0, start))?.[0] ?? '';
  const isBlankBelow = /^(\r?\n|$)/.test(text.slice(end + lineEnd.length));
  return { span: { start: start - (isBlankBelow ? blankAbove.length : 0), end: end + lineEnd.length }, text: '' };
}

/** Takes one member, and one comma, out of a list of several. */
export function removalFromList(text: string, members: Span[], index: number): Edit {
  const isLast = index === members.length - 1;
  const { end } = members[isLast ? index - 1 : index];
  const between = text.slice(end, members[isLast ? index : index + 1].start);
  const comma = end + ([...between.matchAll(pieces)].find(([piece]) => piece === ',')?.index ?? 0);
  return replacement(text, isLast ? { start: comma, end: members[index].end } : { ...members[index], end: comma + 1 });
}

/** Adds lines after the statement that ends at `end`, and after any comment that ends its line. */
export function linesAfter(text: string, end: number, lines: string[]): Edit {
  const newline = newlineIn(text);
  const added = lines.map((line) => newline + (line && indentAt(text, end) + line)).join('');
  const trailing = /^(?:[ \t]|\/\*(?!\*)(?:(?!\*\/)[^])*\*\/)*(?:\/\/[^\n\r]*)?(?=\r|\n|$)/.exec(text.slice(end))?.[0];
  if (trailing !== undefined) return insertAt(end + trailing.length, added);
  const gap = /^[ \t]*/.exec(text.slice(end))?.[0] ?? '';
  return { span: { start: end, end: end + gap.length }, text: added + newline };
}

/** Adds a paragraph to the end of the text. */
export function linesAtEnd(text: string, lines: string[]): Edit {
  const newline = newlineIn(text);
  const { length } = text.trimEnd();
  return {
    span: { start: length, end: text.length },
    text: [...(length > 0 ? ['', ''] : []), ...lines, ''].join(newline),
  };
}
