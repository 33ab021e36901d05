import { Lexer, type TokenType } from 'chevrotain';
import { DefaultLexer, DefaultTokenBuilder, type GrammarAST, type LexerResult } from 'langium';
import { reservedWords } from '../../src/model/names.js';
import { endsOperand, kindOf, type Token } from './tokens.js';
import { arrows, clauseForms, statementForms } from './words.js';

const identifier = /[\p{ID_Start}_]\p{ID_Continue}*|`[^`\n\r]+`/u;

/** Has every word read as an ID. `ContextualLexer` then says which of them are keywords. */
export class WordTokenBuilder extends DefaultTokenBuilder {
  protected override buildKeywordToken(keyword: GrammarAST.Keyword): TokenType {
    return { name: keyword.value, PATTERN: /^\w/.test(keyword.value) ? Lexer.NA : keyword.value };
  }

  protected override buildTerminalToken(terminal: GrammarAST.TerminalRule): TokenType {
    if (terminal.name !== 'ID') return super.buildTerminalToken(terminal);
    return { name: 'ID', PATTERN: this.regexPatternFunction(identifier), LINE_BREAKS: false };
  }

  /** Marks are tried last, so that `//` is a comment and not two divisions. */
  override buildTokens(grammar: GrammarAST.Grammar): TokenType[] {
    const tokens = super.buildTokens(grammar) as TokenType[];
    const isMark = (token: TokenType): boolean => typeof token.PATTERN === 'string';
    const unused = [...reservedWords].filter((word) => !tokens.some(({ name }) => name === word));
    const reserved = unused.map((name) => ({ name, PATTERN: Lexer.NA }));
    return [...reserved, ...tokens.filter((token) => !isMark(token)), ...tokens.filter(isMark)];
  }
}

/**
 * Lets keywords work as names. Within a statement no two operands stand side by side, so a word is
 * a keyword just where it follows a finished operand and does not itself begin a list of edges or an equation.
 */
export class ContextualLexer extends DefaultLexer {
  override tokenize(text: string): LexerResult {
    const result = super.tokenize(text);
    let inBraces = false;
    result.tokens.forEach((token, index, tokens) => {
      if (token.image === '{' || token.image === '}') inBraces = token.image === '{';
      if (kindOf(token) === 'ID' && isKeyword(tokens, index, inBraces)) {
        token.tokenType = this.definition[token.image];
        token.tokenTypeIdx = token.tokenType.tokenTypeIdx ?? 0;
      }
    });
    return result;
  }
}

function isKeyword(tokens: Token[], index: number, inBraces: boolean): boolean {
  const word = tokens[index].image;
  if (reservedWords.has(word)) return true;
  const isWithinStatement = (word === 'static' || word === 'at') && index > 0 && !inBraces;
  if (!isWithinStatement && !(inBraces ? clauseForms : statementForms).has(word)) return false;
  if (index > 0 && !endsOperand(tokens[index - 1]) && tokens[index - 1].image !== '{') return false;
  const next = kindOf(tokens.at(index + 1));
  // Only a place has `at` outside braces, and so a clause that has strayed there is still told so.
  if (word === 'at' && !inBraces)
    return [2, 6].some((back) => index >= back && kindOf(tokens[index - back]) === 'place');
  return inBraces || !([',', ':=', '-', '['].includes(next) || arrows.has(next));
}
