import type { Expression } from '../model/expression.js';
import { changeTo, type Finding } from '../model/finding.js';
import type { Variable } from '../model/model.js';
import { textAt } from '../model/source.js';
import { closest, counted, listOf } from '../wording/phrases.js';
import { draws } from './draws.js';
import { mathFunctions } from './functions.js';

/** `truth` counts as the number 0 or 1. `unknown` fits anywhere: it is a type that the data will settle. */
export type ValueType = 'number' | 'truth' | 'text' | 'unknown';

const descriptions: Record<ValueType, string> = {
  number: 'a number',
  truth: 'true or false',
  text: 'text',
  unknown: 'a value',
};

/** A category or a binary variable may be coded with numbers or with text; only the data say which. */
export function declaredValueType(variable: Variable | undefined): ValueType {
  return variable?.type === 'real' || variable?.type === 'count' || variable?.role === 'dose' ? 'number' : 'unknown';
}

/** Checks expressions against what is known of the variables, from declarations or from data. */
export class TypeChecker {
  readonly findings: Finding[] = [];

  constructor(
    private readonly text: string,
    private readonly typeOfVariable: (name: string) => ValueType,
    /** An equation may draw. A condition may compare with a date, until the data have made that a number. */
    private readonly context: 'equation' | 'condition' | 'data' = 'data',
  ) {}

  expect(expression: Expression, wanted: 'number' | 'truth'): void {
    const found = this.typeOf(expression);
    if (found === wanted || found === 'unknown' || found === 'truth') return;
    const advice = found === 'text' ? 'Compare it with == or !=.' : 'Compare it with a value, as in x > 0.';
    this.mismatch(expression, `is ${descriptions[found]}, but ${descriptions[wanted]} is needed here. ${advice}`);
  }

  typeOf(expression: Expression): ValueType {
    switch (expression.kind) {
      case 'literal':
        if (typeof expression.value === 'number') return 'number';
        return typeof expression.value === 'string' ? 'text' : 'truth';
      case 'earlier':
        if (this.context !== 'equation')
          this.mismatch(expression, 'is from an earlier step, which only an equation or an edge may name.');
        return this.typeOfVariable(expression.name);
      case 'variable':
        return this.typeOfVariable(expression.name);
      case 'unary':
        return this.all([expression.operand], expression.operator === 'not' ? 'truth' : 'number');
      case 'binary':
        return this.typeOfOperation(expression);
      case 'if':
        this.expect(expression.condition, 'truth');
        return this.commonType(expression, expression.consequent, expression.alternative);
      case 'call':
        this.checkCall(expression);
        this.all(expression.inputs, 'number');
        return expression.name.value === 'bernoulli' ? 'truth' : 'number';
    }
  }

  private typeOfOperation(operation: Expression & { kind: 'binary' }): ValueType {
    const { operator, left, right } = operation;
    if (operator === 'and' || operator === 'or') return this.all([left, right], 'truth');
    if ('+-*/^'.includes(operator)) return this.all([left, right], 'number');
    const isDate = (side: Expression): boolean =>
      this.context === 'condition' && side.kind === 'literal' && /^\d{4}-\d\d-\d\d/.test(String(side.value));
    if ((operator === '==' || operator === '!=') && ![left, right].some(isDate))
      this.commonType(operation, left, right);
    else
      this.all(
        [left, right].filter((side) => !isDate(side)),
        'number',
      );
    return 'truth';
  }

  private all(operands: Expression[], wanted: 'number' | 'truth'): ValueType {
    for (const operand of operands) this.expect(operand, wanted);
    return wanted;
  }

  private commonType(whole: Expression, first: Expression, second: Expression): ValueType {
    const [a, b] = [this.typeOf(first), this.typeOf(second)];
    if (a === b) return a;
    if (a === 'unknown' || b === 'unknown') return 'unknown';
    if (a !== 'text' && b !== 'text') return 'number';
    this.mismatch(
      whole,
      `mixes ${descriptions[a]} with ${descriptions[b]}. Text goes in double quotes; numbers do not.`,
    );
    return 'unknown';
  }

  private checkCall(call: Expression & { kind: 'call' }): void {
    const { value: name, span } = call.name;
    const arity = (mathFunctions.get(name) ?? draws.get(name))?.arity;
    if (!arity) {
      const names = [...mathFunctions.keys(), ...(this.context === 'equation' ? draws.keys() : [])];
      const message = `There is no function ${name}. Use ${listOf(names, 'or', Infinity)}.`;
      this.findings.push({ code: 'unknown-name', message, span, fixes: changeTo(span, closest(name, names)) });
    } else if (draws.has(name) && this.context !== 'equation') {
      this.mismatch(call, 'is a random draw, which only an equation may have.');
    } else if (call.inputs.length < arity[0] || call.inputs.length > arity[1]) {
      const wanted = (arity[0] === arity[1] ? '' : 'at least ') + counted(arity[0], 'input');
      this.mismatch(
        call,
        `has ${counted(call.inputs.length, 'input')}, but ${draws.get(name)?.signature ?? name} takes ${wanted}.`,
      );
    }
  }

  private mismatch({ span }: Expression, problem: string): void {
    this.findings.push({ code: 'type-mismatch', message: `${textAt(this.text, span)} ${problem}`, span });
  }
}
