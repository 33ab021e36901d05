import type { Expression } from '../model/expression.js';
import type { Model, Variable, VariableType } from '../model/model.js';
import { anything, between, exactly, pointsOf, type Possible } from './possible.js';

/** What a declaration alone allows. */
function declaredValues({ type, range }: Variable): Possible {
  if (range) return between(...range.value);
  return type === 'count' ? between(0, Infinity) : anything;
}

export function possibleOf({ variables }: Model, known: ReadonlyMap<string, Possible>, name: string): Possible {
  const variable = variables.get(name);
  return (
    known.get(name) ?? (variable?.type === 'binary' ? exactly(0, 1) : variable ? declaredValues(variable) : anything)
  );
}

/** The type that an equation gives its variable. */
export function typeFrom(expression: Expression, values: Possible): VariableType {
  const callee = expression.kind === 'call' ? expression.name.value : undefined;
  if (pointsOf(values)?.every((value) => value === 0 || value === 1)) return 'binary';
  if (values.texts.length > 0 || callee === 'categorical') return 'category';
  return callee === 'poisson' ? 'count' : 'real';
}
