import type { Expression, Operator } from '../model/expression.js';
import { mathFunctions } from './functions.js';

/** True and false are 1 and 0. NaN is a value that is not known. */
export type Value = number | string;
export type RowFunction = (row: number) => Value;

const known = (compare: (a: number, b: number) => boolean) => (a: number, b: number) =>
  Number.isNaN(a) || Number.isNaN(b) ? NaN : Number(compare(a, b));

/** `and` and `or` are three-valued: false and unknown is false; true or unknown is true. */
export const operations: Record<Operator, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '^': (a, b) => a ** b,
  '==': known((a, b) => a === b),
  '!=': known((a, b) => a !== b),
  '<': known((a, b) => a < b),
  '<=': known((a, b) => a <= b),
  '>': known((a, b) => a > b),
  '>=': known((a, b) => a >= b),
  and: (a, b) => (a === 0 || b === 0 ? 0 : a * b),
  or: (a, b) => (a === 1 || b === 1 ? 1 : a + b),
};

/** Turns a type-checked expression into a closure over a row's index. */
export function compileExpression(
  expression: Expression,
  reader: (variable: string, lag?: number) => RowFunction,
  drawer?: (call: Expression & { kind: 'call' }, inputs: RowFunction[]) => RowFunction,
): RowFunction {
  const compile = (part: Expression): RowFunction => compileExpression(part, reader, drawer);
  switch (expression.kind) {
    case 'literal': {
      const value = typeof expression.value === 'boolean' ? Number(expression.value) : expression.value;
      return () => value;
    }
    case 'variable':
      return reader(expression.name);
    case 'earlier':
      return reader(expression.name, expression.lag);
    case 'unary': {
      const operand = compile(expression.operand);
      return expression.operator === '-' ? (row) => -(operand(row) as number) : (row) => 1 - (operand(row) as number);
    }
    case 'binary': {
      const [left, right] = [compile(expression.left), compile(expression.right)];
      const operation = operations[expression.operator];
      return (row) => operation(left(row) as number, right(row) as number);
    }
    case 'if': {
      const [condition, consequent, alternative] = [
        expression.condition,
        expression.consequent,
        expression.alternative,
      ].map(compile);
      return (row) => {
        const holds = condition(row);
        return holds === 1 ? consequent(row) : holds === 0 ? alternative(row) : NaN;
      };
    }
    case 'call': {
      const inputs = expression.inputs.map(compile);
      const callee = mathFunctions.get(expression.name.value);
      if (!callee && drawer) return drawer(expression, inputs);
      if (!callee) throw new Error(`The unchecked function ${expression.name.value} was compiled.`);
      if (inputs.length === 1) return (row) => callee.apply(inputs[0](row) as number);
      return (row) => callee.apply(...inputs.map((input) => input(row) as number));
    }
  }
}
