import { partsOf, variablesIn, type Expression } from '../../src/model/expression.js';
import { changeTo, findingAt, mismatch, type Finding } from '../../src/model/finding.js';
import { isSingle, type Equation, type Model, type Variable } from '../../src/model/model.js';
import { writeLiteral, writeName } from '../../src/model/names.js';
import { insertAt } from '../../src/model/source.js';
import { declaredValueType, TypeChecker, type ValueType } from '../../src/simulation/expression-types.js';
import { lackingEquations, namesReadIn, orderedEquations } from '../../src/simulation/order.js';
import { allows, pointsOf, possibleValues, type Possible } from '../../src/simulation/possible.js';
import { possibleOf, typeFrom } from '../../src/simulation/types.js';
import { closest, listOf } from '../../src/wording/phrases.js';

/** Checks each equation after those that it reads, and notes the type and the values of each sound one. */
export function checkEquations(model: Model): { findings: Finding[]; possible: Map<string, Possible> } {
  const possible = new Map<string, Possible>();
  const types = new Map<string, ValueType>();
  const findings = orderedEquations(model).flatMap((equation) => {
    const { target, expression } = equation;
    const checker = new TypeChecker(
      model.text,
      (name) => types.get(name) ?? declaredValueType(model.variables.get(name)),
      'equation',
    );
    const type = checker.typeOf(expression);
    const faults = [
      ...checker.findings,
      ...columnsMustBeSingle(model, equation),
      ...levelsMustOccur(expression, possible),
    ];
    const variable = model.variables.get(target.value);
    if (faults.length > 0 || !variable) return faults;
    const values = possibleValues(expression, (name) => possibleOf(model, possible, name));
    possible.set(target.value, values);
    equation.type = typeFrom(expression, values);
    equation.levels = pointsOf(values);
    types.set(target.value, equation.type === 'binary' ? 'truth' : type);
    return valuesMustFitDeclaration(variable, equation, type, values);
  });
  return { findings, possible };
}

function columnsMustBeSingle({ variables }: Model, { target, expression }: Equation): Finding[] {
  const wide = [target.value, ...variablesIn(expression)].find((name) => !isSingle(variables.get(name)));
  return wide === undefined
    ? []
    : [
        mismatch(
          `${writeName(wide)} stands for several columns, so it cannot be in an equation. Give its edges with ->.`,
          target,
        ),
      ];
}

function levelsMustOccur(expression: Expression, possible: Map<string, Possible>): Finding[] {
  return partsOf(expression).flatMap((part) => {
    if (part.kind !== 'binary') return [];
    const [variable, literal] = part.left.kind === 'variable' ? [part.left, part.right] : [part.right, part.left];
    if (variable.kind !== 'variable' || literal.kind !== 'literal' || typeof literal.value !== 'string') return [];
    const { texts = [], intervals = [] } = possible.get(variable.name) ?? {};
    if (texts.length === 0 || intervals.length > 0 || texts.includes(literal.value)) return [];
    const meant = closest(literal.value, texts);
    const message = `${writeName(variable.name)} is never ${writeLiteral(literal.value)}. Its equation gives ${listOf(texts.map(writeLiteral), 'or')}.`;
    return [findingAt('type-mismatch', message, literal, changeTo(literal.span, meant && writeLiteral(meant)))];
  });
}

const continuousDraws = ['normal', 'truncnormal', 'uniform', 'beta', 'gamma', 'lognormal'];

/** Whether a continuous draw surely reaches the value. */
function isContinuous(expression: Expression): boolean {
  if (expression.kind === 'call')
    return (
      continuousDraws.includes(expression.name.value) ||
      (['exp', 'sigmoid', 'tanh', 'abs'].includes(expression.name.value) && expression.inputs.some(isContinuous))
    );
  return (
    expression.kind === 'binary' &&
    '+-*'.includes(expression.operator) &&
    [expression.left, expression.right].some(isContinuous)
  );
}

function valuesMustFitDeclaration(
  variable: Variable,
  { expression }: Equation,
  type: ValueType,
  values: Possible,
): Finding[] {
  const { range } = variable;
  const declared = variable.type ?? (variable.role === 'dose' || range ? 'real' : undefined);
  const fault = (gives: string, advice = 'Change one of the two.'): Finding[] => [
    mismatch(
      `${writeName(variable.name)} is declared as ${declared ?? ''}, but this gives ${gives}. ${advice}`,
      expression,
    ),
  ];
  const points = pointsOf(values);
  if ((declared === 'real' || declared === 'count') && type === 'text') return fault('text');
  if (declared && declared !== 'real' && !points && isContinuous(expression)) {
    return fault(
      'a continuous number',
      declared === 'binary' ? 'Compare it with a threshold, or draw with bernoulli.' : undefined,
    );
  }
  if (declared === 'binary' && values.texts.length > 2) return fault(`${values.texts.length} levels`);
  if (
    !range ||
    values.intervals.some(([low, high]) => low <= range.value[1] && high >= range.value[0]) ||
    allows(values, range.value[0])
  )
    return [];
  const message = `${writeName(variable.name)} is declared to lie in [${range.value.join(', ')}], but this never gives a value there. Change one of the two.`;
  return [findingAt('positivity-structural', message, expression)];
}

/** A simulation needs an equation for all that is observed, and for all that those read. */
export function simulationMustBeComplete(model: Model, intervened: ReadonlySet<string> = new Set()): Finding[] {
  const { text, variables, edges, laggedEdges } = model;
  const read = namesReadIn(model);
  const missing = lackingEquations(model).filter(({ name }) => !intervened.has(name));
  const findings = missing.slice(0, 20).map((variable) => {
    const equation = `${writeName(variable.name)} := ${variable.type === 'binary' ? 'bernoulli(0.5)' : 'normal(0, 1)'}`;
    const fixes = [{ title: `Add ${equation}`, edits: [insertAt(text.length, `\n${equation}\n`)] }];
    return findingAt(
      'data-unreadable',
      `${writeName(variable.name)} has no equation, so it cannot be simulated. Add one, such as: ${equation}`,
      variable,
      fixes,
    );
  });
  const unsimulated = [...edges, ...laggedEdges].find(
    ({ kind, from }) => kind === 'hidden' || (variables.get(from)?.role === 'latent' && !read.has(from)),
  );
  const message =
    'No equation has this hidden cause, so the simulated data are free of it. To simulate it, give a latent variable an equation and use it in those of its effects.';
  return unsimulated ? [...findings, findingAt('model-assumption', message, unsimulated)] : findings;
}
