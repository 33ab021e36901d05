import type { Expression } from '../src/model/expression.js';
import type { Literal, Option } from '../src/model/model.js';
import { spanBetween, type Located, type Span } from '../src/model/source.js';
import { mentionOf, property, spanOfNode } from './cst.js';
import type * as ast from './generated/ast.js';
import type { Lowering } from './lowering.js';

export function lowerConstant(constant: ast.Constant): Located<Literal> {
  const { number, negative, text, truth } = constant;
  const value = number === undefined ? (text ?? truth === 'true') : negative ? -number : number;
  return { value, span: spanOfNode(constant) };
}

export function lowerExpression(
  node: ast.Expression,
  lowering: Lowering,
  names: 'variables' | 'columns' = 'variables',
): Expression {
  const lower = (part: ast.Expression): Expression => lowerExpression(part, lowering, names);
  const span = spanOfNode(node);
  switch (node.$type) {
    case 'Constant':
      return { kind: 'literal', value: lowerConstant(node).value, span };
    case 'Mention':
      if (names === 'columns') return variableAt(mentionOf(node.variable).value, lowering.lagOf(node.lag), span);
      if (node.variable.$refText === 'pi' && !lowering.model.variables.has('pi'))
        return { kind: 'literal', value: Math.PI, span };
      return variableAt(lowering.mention(node.variable).value, lowering.lagOf(node.lag), span);
    case 'Group':
      return { ...lower(node.inner), span };
    case 'Unary':
      return { kind: 'unary', operator: node.operator, operand: lower(node.operand), span };
    case 'Binary': {
      const [left, right] = [lower(node.left), lower(node.right)];
      return { kind: 'binary', operator: node.operator, left, right, span: spanBetween(left.span, right.span) };
    }
    case 'Conditional': {
      const [condition, consequent, alternative] = [node.condition, node.consequent, node.alternative].map(lower);
      return { kind: 'if', condition, consequent, alternative, span };
    }
    case 'Call':
      return { kind: 'call', name: property(node, 'callee'), inputs: node.inputs.map(lower), span };
  }
}

function variableAt(name: string, lag: number, span: Span): Expression {
  return lag > 0 ? { kind: 'earlier', name, lag, span } : { kind: 'variable', name, span };
}

export function lowerOption(option: ast.Option): Option {
  const word = property(option, 'word');
  const value = option.value ? lowerConstant(option.value) : { value: word.value ?? '', span: word.span };
  return { name: property(option, 'key'), value };
}
