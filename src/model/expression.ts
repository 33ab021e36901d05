import type { Located, Span } from './source.js';

export type Literal = number | string | boolean;
export type Arithmetic = '+' | '-' | '*' | '/' | '^';
export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';
export type Operator = Arithmetic | Comparison | 'and' | 'or';

export type Expression = { span: Span } & (
  | { kind: 'literal'; value: Literal }
  | { kind: 'variable'; name: string }
  | { kind: 'earlier'; name: string; lag: number }
  | { kind: 'unary'; operator: '-' | 'not'; operand: Expression }
  | { kind: 'binary'; operator: Operator; left: Expression; right: Expression }
  | { kind: 'if'; condition: Expression; consequent: Expression; alternative: Expression }
  | { kind: 'call'; name: Located<string>; inputs: Expression[] }
);

function childrenOf(expression: Expression): Expression[] {
  switch (expression.kind) {
    case 'unary':
      return [expression.operand];
    case 'binary':
      return [expression.left, expression.right];
    case 'if':
      return [expression.condition, expression.consequent, expression.alternative];
    case 'call':
      return expression.inputs;
    default:
      return [];
  }
}

/** The expression and everything inside it. */
export function partsOf(expression: Expression): Expression[] {
  const parts: Expression[] = [];
  const visit = (part: Expression): void => {
    parts.push(part);
    childrenOf(part).forEach(visit);
  };
  visit(expression);
  return parts;
}

export function mentionsIn(expression: Expression): Located<string>[] {
  return partsOf(expression).flatMap((part) =>
    part.kind === 'variable' ? [{ value: part.name, span: part.span }] : [],
  );
}

/** What it reads from earlier steps, which `mentionsIn` leaves out. */
export function lagsIn(expression: Expression): (Expression & { kind: 'earlier' })[] {
  return partsOf(expression).filter((part) => part.kind === 'earlier');
}

const variablesRead = new WeakMap<Expression, string[]>();

export function variablesIn(expression: Expression): string[] {
  const names = variablesRead.get(expression) ?? [...new Set(mentionsIn(expression).map((mention) => mention.value))];
  variablesRead.set(expression, names);
  return names;
}

/** The operands of a chain of `and`. */
export function conjunctsOf(condition: Expression): Expression[] {
  return condition.kind === 'binary' && condition.operator === 'and'
    ? [...conjunctsOf(condition.left), ...conjunctsOf(condition.right)]
    : [condition];
}
