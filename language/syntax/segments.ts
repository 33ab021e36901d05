import { endsOperand, kindOf, startsLine, type Token } from './tokens.js';
import { arrows, clauseForms, statementForms } from './words.js';

/**
 * Cuts a file that does not parse into runs of tokens that are probably one statement each. Line
 * breaks carry no meaning in the language, but in half-typed text they are the best sign of intent.
 */
export function segmentsOf(tokens: Token[]): Token[][] {
  const segments: Token[][] = [];
  let inBraces = false;
  tokens.forEach((token, index) => {
    const current = segments.at(-1);
    if (!current || startsStatement(tokens, index, current, inBraces)) {
      segments.push([token]);
      inBraces = false;
    } else {
      current.push(token);
    }
    if (token.image === '{' || token.image === '}') inBraces = token.image === '{';
  });
  return segments;
}

function startsStatement(tokens: Token[], index: number, [head, second]: Token[], inBraces: boolean): boolean {
  const isEquation = kindOf(second) === ':=';
  if (!startsLine(tokens, index)) return statementForms.has(kindOf(tokens[index])) && statementForms.has(head.image);
  if (leadsLine(tokens, index, statementForms)) return true;
  if (isWord(tokens[index]) && tokens.at(index + 1)?.image === ':=') return true;
  if ((statementForms.has(head.image) || isEquation) && startsEdge(tokens, index)) return true;
  if (tokens[index - 1].image === '}') return true;
  // Clauses stay together, and with their estimate, though its brace or its whole first line is missing.
  const isClause = clauseForms.has(tokens[index].image) && !startsEdge(tokens, index);
  if (inBraces || (isClause && (head.image === 'estimate' || !statementForms.has(head.image)))) return false;
  return isWord(tokens[index]) && endsOperand(tokens[index - 1]);
}

/** Whether the token is one of `keywords`, first on its line, with an operand after it on that line. */
export function leadsLine(tokens: Token[], index: number, keywords: ReadonlyMap<string, string>): boolean {
  const next = tokens.at(index + 1);
  if (!next || !keywords.has(tokens[index].image) || !startsLine(tokens, index) || startsLine(tokens, index + 1)) {
    return false;
  }
  return isWord(next) || ['STRING', 'NUMBER', 'none', 'not'].includes(kindOf(next));
}

function isWord(token: Token | undefined): boolean {
  const kind = kindOf(token);
  return kind === 'ID' || statementForms.has(kind) || clauseForms.has(kind);
}

/** Whether a list of names and then an arrow start here, all on one line. */
function startsEdge(tokens: Token[], index: number): boolean {
  const lagLength = (at: number): number => (tokens.at(at)?.image === '[' ? 4 : 0);
  for (let i = index; isWord(tokens.at(i)); i += 2) {
    i += lagLength(i + 1);
    const next = tokens.at(i + 1);
    if (!next || next.startLine !== tokens[index].startLine) break;
    if (next.image !== ',') return arrows.has(next.image);
  }
  return false;
}
