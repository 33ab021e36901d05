import type { ParseResult } from 'langium';
import type { Finding } from '../../src/model/finding.js';
import { readName } from '../../src/model/names.js';
import { spanBetween, type Span } from '../../src/model/source.js';
import type { SourceFile } from '../generated/ast.js';
import { explainCharacter, explainStop, type Stop } from './explain.js';
import { leadsLine, segmentsOf } from './segments.js';
import { services } from './services.js';
import { expressionsMustBeShallow, fileMustBeSmallEnough } from './size-limits.js';
import { kindOf, spanOf, type Token } from './tokens.js';
import { arrows, clauseForms, isRole } from './words.js';

export interface ParsedFile {
  /** The statements that parse. Broken text is blanked out first, so every offset is that of the file. */
  root: SourceFile;
  findings: Finding[];
  brokenEstimates: { name: string; span: Span }[];
  /** Names in blanked text that may have been declarations: their uses are not errors. */
  excusedNames: Set<string>;
  /** Each doc comment, by the offset of the word after it. */
  docComments: Map<number, string>;
}

export function tokenize(text: string): Token[] {
  return services.parser.Lexer.tokenize(text).tokens;
}

function parseExactly(text: string): ParseResult<SourceFile> {
  return services.parser.LangiumParser.parse<SourceFile>(text);
}

function isClean(result: ParseResult): boolean {
  return result.lexerErrors.length === 0 && result.parserErrors.length === 0;
}

/** Parses a model, giving one error for each broken statement and keeping all the others. */
export function parse(text: string): ParsedFile {
  const file: Omit<ParsedFile, 'root'> = {
    findings: [],
    brokenEstimates: [],
    excusedNames: new Set(),
    docComments: new Map(),
  };
  const tooLarge = fileMustBeSmallEnough(text);
  const lexed = services.parser.Lexer.tokenize(tooLarge ? '' : text);
  const excess = tooLarge ?? expressionsMustBeShallow(lexed.tokens);
  if (excess) return { ...file, findings: [excess], root: parseExactly('').value };

  const space = /\s*/y;
  for (const comment of lexed.hidden.filter(({ image }) => image.startsWith('/**'))) {
    space.lastIndex = spanOf(comment).end;
    file.docComments.set(space.lastIndex + (space.exec(text)?.[0].length ?? 0), comment.image);
  }

  const whole = parseExactly(text);
  if (isClean(whole)) return { ...file, root: whole.value };

  const openComment = lexed.tokens.find((token) => token.image === '/' && text[token.startOffset + 1] === '*');
  if (openComment) {
    const start = openComment.startOffset;
    const before = parse(text.slice(0, start));
    before.findings.push({
      code: 'syntax',
      message: 'This comment is never closed. End it with */.',
      span: { start, end: start + 2 },
    });
    return before;
  }

  const segments = segmentsOf(lexed.tokens);
  const lineStart = (token: Token): number => token.startOffset - (token.startColumn ?? 1) + 1;
  // A stray character before a line's first token belongs to that line's statement.
  const starts = segments.map(([first], i) =>
    i === 0
      ? 0
      : Math.min(
          first.startOffset,
          lexed.errors.find(
            ({ offset }) => offset >= Math.max(lineStart(first), spanOf(segments[i - 1].at(-1) ?? first).end),
          )?.offset ?? Infinity,
        ),
  );
  if (starts.length === 0) starts.push(0);
  const kept = starts.map((start, i) => recover(text.slice(start, starts.at(i + 1)), start, file));
  return { ...file, root: parseExactly(kept.join('')).value };
}

/** Reports what is wrong with one statement, and returns as much of it as can stand, padded to its length. */
function recover(text: string, offset: number, file: Omit<ParsedFile, 'root'>): string {
  const result = parseExactly(text);
  if (isClean(result)) return text;
  const tokens = tokenize(text);
  const stop = result.parserErrors.length > 0 ? stopIn(text, tokens, result) : undefined;
  const stray = result.lexerErrors.at(0);
  const finding = stray ? explainCharacter(text, stray) : explainStop(stop ?? { tokens, index: 0, expected: [] });
  const moved = (span: Span): Span => ({ start: span.start + offset, end: span.end + offset });
  const name = kindOf(tokens[0]) === 'estimate' && kindOf(tokens[1]) === 'ID' ? readName(tokens[1].image) : undefined;
  const hasEdges = tokens.some(({ image }) => arrows.has(image) || image === ':=');
  file.findings.push({
    ...finding,
    span: moved(finding.span),
    fixes: finding.fixes?.map(({ title, edits }) => ({
      title,
      edits: edits.map((edit) => ({ ...edit, span: moved(edit.span) })),
    })),
    // Edges that a broken estimate swallowed are lost to the whole model, not to that estimate alone.
    estimate: hasEdges ? undefined : name,
  });

  if (name !== undefined) {
    file.brokenEstimates.push({ name, span: moved(spanBetween(spanOf(tokens[0]), spanOf(tokens[tokens.length - 1]))) });
    return blank(text, 0);
  }
  if (isRole(kindOf(tokens[0])) || !hasEdges) {
    for (const token of tokens) if (kindOf(token) === 'ID') file.excusedNames.add(readName(token.image));
  }
  if (tokens.at(1)?.image === ':=') return blank(text, 0);
  return blank(text, validPrefixEnd(text, tokens, finding.span.start));
}

function stopIn(text: string, tokens: Token[], result: ParseResult): Stop {
  const error = result.parserErrors[0];
  const found = tokens.findIndex((token) => token.startOffset === error.token.startOffset);
  // In `adjust a,⏎ using ipw` the parser takes `using` as a name and stops at `ipw`. The fault is on the line before.
  if (found > 1 && kindOf(tokens[found - 1]) === 'ID' && leadsLine(tokens, found - 1, clauseForms)) {
    const before = text.slice(0, tokens[found - 1].startOffset);
    const earlier = parseExactly(before);
    if (earlier.parserErrors.length > 0) return stopIn(before, tokens.slice(0, found - 1), earlier);
  }
  const expected = error.message.split(' ').filter(Boolean);
  // Where a name starts neither an equation nor an edge, the parser stops on it. The fault is in what follows it.
  if (found >= 0 && kindOf(tokens[found]) === 'ID' && (expected.length === 0 || expected.includes('estimate'))) {
    return { tokens, index: found + 1, expected: [...arrows] };
  }
  return { tokens, index: found < 0 ? tokens.length : found, expected };
}

/** The end of the longest run of tokens before the fault that parses, such as `variable a` of `variable a:`. */
function validPrefixEnd(text: string, tokens: Token[], fault: number): number {
  const ends = tokens.map((token) => spanOf(token).end).filter((end) => end <= fault);
  return ends.slice(-4).findLast((end) => isClean(parseExactly(text.slice(0, end)))) ?? 0;
}

function blank(text: string, from: number): string {
  return text.slice(0, from) + text.slice(from).replace(/[^\r\n]/g, ' ');
}
