import type { Finding } from '../../src/model/finding.js';
import { limits } from '../../src/model/limits.js';
import { whole } from '../../src/wording/phrases.js';
import { endsOperand, kindOf, spanOf, type Token } from './tokens.js';
import { clauseForms, statementForms } from './words.js';

const operators = new Set('+ - * / ^ and or not if ( == != < <= > >='.split(' '));

export function fileMustBeSmallEnough(text: string): Finding | undefined {
  if (text.length <= limits.modelSize) return undefined;
  const message = `This file has ${whole(text.length)} characters; a model may have ${whole(limits.modelSize)}. Declare many columns as one variable with from.`;
  return { code: 'limit', message, span: { start: 0, end: 1 } };
}

/** The parser recurses, so depth is bounded before it starts. The count may overstate the depth, never understate it. */
export function expressionsMustBeShallow(tokens: Token[]): Finding | undefined {
  // For each open bracket: the `if`s, and the signs and powers, that still wait for their operand.
  let levels = [{ conditionals: 0, prefixes: 0 }];
  let size = 0;
  let isList = false;
  for (const [index, token] of tokens.entries()) {
    const kind = kindOf(token);
    const afterOperand = index > 0 && endsOperand(tokens[index - 1]);
    if (statementForms.has(kind) || clauseForms.has(kind) || (kind === 'ID' && afterOperand)) {
      [levels, size, isList] = [[{ conditionals: 0, prefixes: 0 }], 0, ['adjust', 'at', 'compare'].includes(kind)];
    }
    if (kind === ',') Object.assign(levels[levels.length - 1], { conditionals: 0, prefixes: 0 });
    if (kind === ')' && levels.length > 1) levels.pop();
    if (isList || !operators.has(kind)) continue;

    const level = levels[levels.length - 1];
    if (kind === '(') levels.push({ conditionals: 0, prefixes: 0 });
    else if (kind === 'if') level.conditionals++;
    else level.prefixes = kind === '^' || !afterOperand ? level.prefixes + 1 : 0;

    const depth = levels.reduce((sum, { conditionals, prefixes }) => sum + 1 + conditionals + prefixes, -1);
    if (depth > limits.expressionDepth || ++size > limits.expressionSize) {
      const message = `An expression may nest ${limits.expressionDepth} deep and hold ${whole(limits.expressionSize)} operators. Make this one simpler.`;
      return { code: 'limit', message, span: spanOf(token) };
    }
  }
  return undefined;
}
