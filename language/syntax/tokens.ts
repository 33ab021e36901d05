import type { IToken } from 'chevrotain';
import type { Span } from '../../src/model/source.js';

export type Token = IToken;

/** `ID`, `NUMBER`, `STRING`, or the keyword or mark itself. */
export function kindOf(token: Token | undefined): string {
  return token?.tokenType.name ?? 'EOF';
}

export function spanOf(token: Token): Span {
  return { start: token.startOffset, end: token.startOffset + token.image.length };
}

const operandEnds = new Set(['ID', 'NUMBER', 'STRING', 'true', 'false', 'none', 'static', ')', ']', '}']);

/** Whether a statement or clause could end with this token. */
export function endsOperand(token: Token | undefined): boolean {
  return operandEnds.has(kindOf(token));
}

export function startsLine(tokens: Token[], index: number): boolean {
  return index === 0 || tokens[index].startLine !== tokens[index - 1].startLine;
}
