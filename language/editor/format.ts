import type { Edit } from '../../src/model/source.js';
import { newlineIn } from '../../src/model/text-edits.js';
import { lower } from '../lower.js';
import { parse } from '../syntax/parse.js';
import { services } from '../syntax/services.js';
import { endsOperand, kindOf, spanOf, type Token } from '../syntax/tokens.js';
import { clauseForms } from '../syntax/words.js';

const isComment = (token: Token): boolean => kindOf(token).endsWith('COMMENT');

/**
 * Changes only white space. Each statement and each clause gets a line, and the line breaks within one are kept.
 * Text that does not parse is left alone.
 */
export function format(text: string, indentUnit = '  '): Edit[] {
  const parsed = parse(text);
  const { root, findings } = parsed;
  if (findings.length > 0) return [];
  const { tokens, hidden } = services.parser.Lexer.tokenize(text);
  const all = [...tokens, ...hidden.filter(isComment)].sort((a, b) => a.startOffset - b.startOffset);
  const starts = new Set(root.statements.map((statement) => statement.$cstNode?.offset));
  const hyphens = codeHyphens(tokens);
  const optionLists = new Set(lower(text, parsed).model.declarations.map(({ brackets }) => brackets?.start));
  const newline = newlineIn(text);
  const edits: Edit[] = [];
  const setGap = (start: number, end: number, gap: string): void => {
    if (text.slice(start, end) !== gap) edits.push({ span: { start, end }, text: gap });
  };

  let [depth, position] = [0, 0];
  all.forEach((token, index) => {
    // A comment is indented as the word that it comes before.
    const word = tokens.at(position);
    const start = index === 0 ? 0 : spanOf(all[index - 1]).end;
    const written = text.slice(start, token.startOffset).split(/\r\n|\r|\n/).length - 1;
    const opensLine = !word || starts.has(word.startOffset) || clauseForms.has(kindOf(word)) || word.image === '}';
    const followsComment = index > 0 && isComment(all[index - 1]);
    const mustBreak =
      opensLine &&
      token === word &&
      !(followsComment && kindOf(all[index - 1]) === 'ML_COMMENT' && written === 0) &&
      !(token.image === '}' && all[index - 1].image === '{');
    const isTight = token.image === '}' || all.at(index - 1)?.image === '{';
    const breaks =
      token.image === '{' && !followsComment ? 0 : Math.min(Math.max(written, Number(mustBreak)), isTight ? 1 : 2);
    if (token.image === '}' && token === word) depth = 0;
    const standsApart = token !== word || followsComment || optionLists.has(token.startOffset);
    const space = standsApart || isSpaced(tokens, position, hyphens) ? ' ' : '';
    setGap(
      start,
      token.startOffset,
      index === 0 ? '' : breaks > 0 ? newline.repeat(breaks) + indentUnit.repeat(depth + Number(!opensLine)) : space,
    );
    if (token !== word) return;
    if (token.image === '{') depth = 1;
    position++;
  });
  const last = all.at(-1);
  setGap(last ? spanOf(last).end : 0, text.length, last ? newline : '');
  return edits;
}

/** The hyphens within the codes that `accept` names. */
function codeHyphens(tokens: Token[]): Set<Token> {
  const hyphens = new Set<Token>();
  tokens.forEach((token, index) => {
    if (token.image === '-' && index > 1 && (kindOf(tokens[index - 2]) === 'accept' || hyphens.has(tokens[index - 2])))
      hyphens.add(token);
  });
  return hyphens;
}

function isSpaced(tokens: Token[], index: number, hyphens: Set<Token>): boolean {
  if (index === 0) return false;
  const [before, token] = [tokens[index - 1], tokens[index]];
  if (hyphens.has(before) || hyphens.has(token)) return false;
  if ([',', ')', ']', ':', '^', '..', '}'].includes(token.image) || ['(', '[', '^', '..'].includes(before.image))
    return false;
  if (before.image === '-') return endsOperand(tokens.at(index - 2));
  const isCall = token.image === '(' && kindOf(before) === 'ID' && kindOf(tokens.at(index - 2)) !== 'data';
  return !isCall && !(token.image === '[' && kindOf(before) === 'ID');
}
