import type { ILexingError } from 'chevrotain';
import { changeTo, type Finding } from '../../src/model/finding.js';
import { reservedWords } from '../../src/model/names.js';
import { spanBetween, type Span } from '../../src/model/source.js';
import { closest, listOf } from '../../src/wording/phrases.js';
import { endsOperand, kindOf, spanOf, startsLine, type Token } from './tokens.js';
import { arrows, clauseForms, edgeForm, equationForm, statementForms } from './words.js';

/** Where the parser stopped in one statement. */
export interface Stop {
  tokens: Token[];
  /** The token that did not fit; the number of tokens when the statement ended too soon. */
  index: number;
  /** The kinds of token that would have fitted. */
  expected: string[];
}

const kindDescriptions = new Map([
  ['ID', 'a name'],
  ['NUMBER', 'a number'],
  ['STRING', 'text in double quotes'],
]);

export function explainCharacter(text: string, { offset, length }: ILexingError): Finding {
  const found = text.slice(offset, offset + length);
  const span = { start: offset, end: offset + length };
  const syntax = (message: string): Finding => ({ code: 'syntax', message, span });
  if (found.startsWith('"')) return syntax('This text has no closing quote on its line.');
  if (found.startsWith('`')) return syntax('This name has no closing backtick on its line.');
  if (/^['‘’“”]/.test(found)) return syntax('Text goes between straight double quotes: "like this".');
  const before = /[\p{L}\d_]*$/u.exec(text.slice(0, offset))?.[0] ?? '';
  const after = /^[.$%@][\p{L}\d_.$%@]*/u.exec(text.slice(offset))?.[0];
  if (before && after)
    return needsBackticks(before + after, { start: offset - before.length, end: offset + after.length });
  if (found.startsWith('#')) return syntax("Unexpected '#'. A comment starts with //.");
  if (found.startsWith(';')) return syntax("Unexpected ';'. Statements need nothing between them.");
  return syntax(`Unexpected '${found.slice(0, 20)}'. A name that holds such a character goes between backticks.`);
}

export function explainStop(stop: Stop): Finding {
  const found = stop.tokens.at(stop.index);
  if (found?.image === '=') {
    const message =
      "Unexpected '='. Write an equation with ':=', compare with '==', and give an option's value after ':'.";
    return { code: 'syntax', message, span: spanOf(found) };
  }
  if (stop.tokens.at(1)?.image === ':=' && stop.index > 1) return misplacedToken(stop);
  return splitName(stop) ?? misspeltKeyword(stop) ?? reservedAsName(stop) ?? misplacedToken(stop);
}

/** `blood-pressure` and `2nd` are each meant as one name. */
function splitName({ tokens, index }: Stop): Finding | undefined {
  const isPiece = (token: Token | undefined): boolean =>
    token !== undefined && /^([-/]|[\p{L}\d_.]+)$/u.test(token.image);
  const joined = (i: number): boolean =>
    i > 0 && isPiece(tokens.at(i - 1)) && isPiece(tokens.at(i)) && spanOf(tokens[i - 1]).end === tokens[i].startOffset;
  let [first, last] = [index, index];
  while (joined(first)) first--;
  while (joined(last + 1)) last++;
  const name = tokens
    .slice(first, last + 1)
    .map((token) => token.image)
    .join('');
  if (first === last || !/\p{L}/u.test(name) || /^[-/]|[-/]$/.test(name)) return undefined;
  return needsBackticks(name, spanBetween(spanOf(tokens[first]), spanOf(tokens[last])));
}

function needsBackticks(name: string, span: Span): Finding {
  const message = `${name} is not a plain name. Put it between backticks: \`${name}\`.`;
  return { code: 'syntax', message, span, fixes: changeTo(span, `\`${name}\``) };
}

function misspeltKeyword({ tokens, index, expected }: Stop): Finding | undefined {
  const inBraces = tokens.slice(0, index).some((token) => token.image === '{');
  // Outside braces the parser takes any word for the start of an edge, and stops on the token after it.
  const startsEdge = expected.some((kind) => arrows.has(kind)) && (index < 2 || tokens[index - 2].image !== ',');
  const word = inBraces ? tokens.at(index) : startsEdge ? tokens[index - 1] : undefined;
  if (!word || kindOf(word) !== 'ID') return undefined;
  const span = spanOf(word);
  if (!inBraces && clauseForms.has(word.image)) {
    return { code: 'syntax', message: `A ${word.image} clause goes between the braces of an estimate.`, span };
  }
  const keywords = [...(inBraces ? clauseForms : statementForms).keys()];
  const meant = closest(word.image, keywords);
  if (!meant && !(inBraces ? startsLine(tokens, index) : /^(ID|STRING)$/.test(kindOf(tokens.at(index)))))
    return undefined;
  const starts = inBraces ? 'A clause starts with' : `A statement is an edge, such as ${edgeForm}, or starts with`;
  const advice = meant ? `Did you mean '${meant}'?` : `${starts} ${listOf(keywords, 'or')}.`;
  return { code: 'syntax', message: `Unexpected '${word.image}'. ${advice}`, span, fixes: changeTo(span, meant) };
}

function reservedAsName({ tokens, index, expected }: Stop): Finding | undefined {
  const word = tokens.at(index);
  if (!word || !reservedWords.has(word.image) || !expected.includes('ID')) return undefined;
  // In `ate of on y` the word is in its right place, and the name before it is missing.
  if (['ID', 'STRING'].includes(kindOf(tokens.at(index + 1)))) return undefined;
  const message = `'${word.image}' is a reserved word. As a name it goes between backticks: \`${word.image}\`.`;
  return { code: 'syntax', message, span: spanOf(word), fixes: changeTo(spanOf(word), `\`${word.image}\``) };
}

function misplacedToken({ tokens, index, expected }: Stop): Finding {
  const found = tokens.at(index);
  const previous = index > 0 ? tokens[index - 1] : undefined;
  const start = tokens
    .slice(0, index)
    .findLast((token) => statementForms.has(kindOf(token)) || clauseForms.has(kindOf(token)));
  const form =
    (start && (statementForms.get(start.image) ?? clauseForms.get(start.image))) ??
    (tokens.at(1)?.image === ':=' ? equationForm : edgeForm);
  const syntax = (problem: string, token: Token): Finding => ({
    code: 'syntax',
    message: `${problem} For example: ${form}`,
    span: spanOf(token),
  });

  if (!previous) return syntax(`A statement cannot start with '${tokens[0].image}'.`, tokens[0]);
  const brace = tokens.find((token) => token.image === '{');
  if (!found && brace && expected.includes('}')) {
    return { code: 'syntax', message: "This '{' is never closed. End the estimate with '}'.", span: spanOf(brace) };
  }
  if (found?.image === '<' && tokens.at(index + 1)?.image === '-') {
    return syntax("There is no '<-' arrow: write the cause first.", found);
  }
  const wanted = describeExpected(expected, previous);
  if (!found || (startsLine(tokens, index) && !endsOperand(previous))) {
    return syntax(`Expected ${wanted} after '${previous.image}'.`, previous);
  }
  if (expected.length === 0 || expected.includes('}')) {
    return syntax(`Unexpected '${found.image}' after '${previous.image}'.`, found);
  }
  return syntax(`Expected ${wanted} after '${previous.image}', but found '${found.image}'.`, found);
}

function describeExpected(expected: string[], previous: Token): string {
  if (expected.includes('NUMBER') && expected.length > 1) return 'a value';
  if (expected.length === 0) return endsOperand(previous) ? 'an arrow' : 'a name';
  if (expected.every((kind) => arrows.has(kind))) return "an arrow, '->' or '<->',";
  return listOf(
    expected.map((kind) => kindDescriptions.get(kind) ?? `'${kind}'`),
    'or',
  );
}
