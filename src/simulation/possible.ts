// The values that an expression can take, worked out from those of its variables. The answer may hold values that
// cannot occur, but never lacks one that can. So what it rules out is truly impossible.
import type { Expression, Operator } from '../model/expression.js';
import { operations, type Value } from './evaluate.js';
import { mathFunctions } from './functions.js';
import { valueOf } from './simulate.js';

type Interval = [number, number];

export interface Possible {
  intervals: Interval[];
  texts: string[];
  /** It rests on a made-up value of a variable that has no equation, so its size proves nothing. */
  isGuess?: boolean;
}

export const between = (low: number, high: number): Possible => ({ intervals: [[low, high]], texts: [] });
export const exactly = (...values: Value[]): Possible => ({
  intervals: values.flatMap((value): Interval[] => (typeof value === 'number' ? [[value, value]] : [])),
  texts: values.filter((value) => typeof value === 'string'),
});
export const anything = between(-Infinity, Infinity);

export function allows({ intervals, texts }: Possible, value: Value): boolean {
  if (typeof value === 'string') return texts.includes(value);
  const slack = 1e-9 * Math.max(1, Math.abs(value));
  return intervals.some(([low, high]) => low - slack <= value && value <= high + slack);
}

/** Every value, when there are finitely many. */
export function pointsOf({ intervals, texts }: Possible): Value[] | undefined {
  return intervals.every(([low, high]) => low === high) ? [...intervals.map(([low]) => low), ...texts] : undefined;
}

const hull = ({ intervals }: Possible): Interval =>
  intervals.length > 0 ? [intervals[0][0], intervals[intervals.length - 1][1]] : [-Infinity, Infinity];
const spanning = (values: number[]): Interval =>
  values.some(Number.isNaN) ? [-Infinity, Infinity] : [Math.min(...values), Math.max(...values)];

function gathered(intervals: Interval[], texts: string[], ...sources: Possible[]): Possible {
  const merged: Interval[] = [];
  for (const [low, high] of intervals.toSorted((a, b) => a[0] - b[0] || 0)) {
    const last = merged.at(-1);
    if (last && low <= last[1]) last[1] = Math.max(last[1], high);
    else merged.push([low, high]);
  }
  const few = merged.length > 64 ? [hull({ intervals: merged, texts })] : merged;
  return { intervals: few, texts: [...new Set(texts)], isGuess: sources.some(({ isGuess }) => isGuess) };
}

const truths = (canFail: boolean, canHold: boolean): Possible =>
  exactly(...(canFail ? [0] : []), ...(canHold ? [1] : []));

function arithmetic(operator: Operator, a: Interval, b: Interval): Interval {
  const corners = a.flatMap((x) =>
    b.map((y) => (operator === '*' && (x === 0 || y === 0) ? 0 : operations[operator](x, y))),
  );
  const straddles = ([low, high]: Interval): boolean => low <= 0 && high >= 0;
  if (operator === '+') return spanning([corners[0], corners[3]]);
  if (operator === '-') return spanning([corners[1], corners[2]]);
  if (operator === '/' && straddles(b)) return [-Infinity, Infinity];
  if (operator !== '^' || a[0] > 0) return spanning(corners);
  if (b[0] === b[1] && Number.isInteger(b[0]) && b[0] >= 0)
    return spanning([...corners, ...(straddles(a) ? [0 ** b[0]] : [])]);
  return a[0] === 0 && b[0] > 0 ? spanning(corners) : [-Infinity, Infinity];
}

function combine(operator: Operator, left: Possible, right: Possible): Possible {
  const pairs = left.intervals.flatMap((a) => right.intervals.map((b) => [a, b]));
  if ('+-*/^'.includes(operator))
    return gathered(
      pairs.map(([a, b]) => arithmetic(operator, a, b)),
      [],
      left,
      right,
    );
  const [first, second] = [pointsOf(left), pointsOf(right)];
  if (first && second) {
    const outcomes = first.flatMap((a) => second.map((b) => operations[operator](a as number, b as number)));
    const isSure = outcomes.length === 1 || (!left.isGuess && !right.isGuess);
    return isSure
      ? truths(
          outcomes.some((outcome) => outcome !== 1),
          outcomes.some((outcome) => outcome !== 0),
        )
      : truths(true, true);
  }
  if (
    operator === 'and' ||
    operator === 'or' ||
    operator === '==' ||
    operator === '!=' ||
    left.isGuess ||
    right.isGuess
  )
    return truths(true, true);
  const outcomes = pairs.flatMap(([a, b]) => [operations[operator](a[0], b[1]), operations[operator](a[1], b[0])]);
  return truths(outcomes.includes(0), outcomes.includes(1));
}

/** Past this, rounding would turn a probability that is merely extreme into exactly 0 or 1. */
const unsaturated = (x: number, bound: number): number =>
  Number.isFinite(x) ? Math.min(Math.max(x, -bound), bound) : x;

function ofFunction(name: string, inputs: Possible[]): Possible {
  const apply = (...values: number[]): number => mathFunctions.get(name)?.apply(...values) ?? NaN;
  if (name === 'min' || name === 'max') {
    return inputs.reduce((left, right) =>
      gathered(
        left.intervals.flatMap((a) => right.intervals.map((b) => spanning([apply(a[0], b[0]), apply(a[1], b[1])]))),
        [],
        left,
        right,
      ),
    );
  }
  const image = ([low, high]: Interval): Interval => {
    if ((name === 'sin' || name === 'cos') && low < high) return [-1, 1];
    if (name === 'abs' && low < 0 && high > 0) return [0, Math.max(-low, high)];
    if (name === 'log' || name === 'sqrt') return spanning([apply(Math.max(low, 0)), apply(high)]);
    const bound = { exp: 30, sigmoid: 30, tanh: 15 }[name] ?? Infinity;
    return spanning([apply(unsaturated(low, bound)), apply(unsaturated(high, bound))]);
  };
  return gathered(inputs[0].intervals.map(image), [], inputs[0]);
}

function ofDraw(name: string, inputs: Possible[]): Possible {
  const [first, second = first] = inputs.map((input): Interval =>
    input.isGuess ? [-Infinity, Infinity] : hull(input),
  );
  switch (name) {
    case 'normal':
      return second[1] === 0 ? inputs[0] : anything;
    case 'lognormal':
      return second[1] === 0 ? ofFunction('exp', inputs) : between(0, Infinity);
    case 'truncnormal':
      return inputs.some(({ isGuess }) => isGuess) ? anything : between(hull(inputs[2])[0], hull(inputs[3])[1]);
    case 'uniform':
      return between(first[0], second[1]);
    case 'bernoulli':
      return truths(first[0] < 1, first[1] > 0);
    case 'categorical':
      return exactly(
        ...[...inputs.keys()].filter((level) => inputs[level].isGuess === true || hull(inputs[level])[1] > 0),
      );
    case 'beta':
      return between(0, 1);
    default:
      return name === 'poisson' && first[1] === 0 ? exactly(0) : between(0, Infinity);
  }
}

/** `onDecided` hears of each comparison, or variable used as a condition, that can come out only one way. */
export function possibleValues(
  expression: Expression,
  ofVariable: (name: string) => Possible,
  onDecided?: (condition: Expression, holds: boolean) => void,
): Possible {
  const of = (part: Expression): Possible => possibleValues(part, ofVariable, onDecided);
  const decided = (condition: Expression, outcome: Possible): Possible => {
    if (pointsOf(outcome)?.length === 1) onDecided?.(condition, allows(outcome, 1));
    return outcome;
  };
  const asCondition = (part: Expression): Possible => {
    const values = of(part);
    const outcome = values.texts.length > 0 ? truths(true, true) : truths(allows(values, 0), allows(values, 1));
    return part.kind === 'variable' ? decided(part, outcome) : outcome;
  };
  switch (expression.kind) {
    case 'literal':
      return exactly(valueOf(expression.value));
    case 'variable':
      return ofVariable(expression.name);
    case 'earlier':
      return anything;
    case 'unary':
      return expression.operator === 'not'
        ? combine('-', exactly(1), asCondition(expression.operand))
        : combine('-', exactly(0), of(expression.operand));
    case 'binary': {
      const { operator, left, right } = expression;
      if (operator === 'and' || operator === 'or') return combine(operator, asCondition(left), asCondition(right));
      const outcome = combine(operator, of(left), of(right));
      return '+-*/^'.includes(operator) ? outcome : decided(expression, outcome);
    }
    case 'if': {
      const holds = asCondition(expression.condition);
      const branches = [expression.alternative, expression.consequent]
        .filter((_, truth) => allows(holds, truth))
        .map(of);
      return gathered(
        branches.flatMap(({ intervals }) => intervals),
        branches.flatMap(({ texts }) => texts),
        ...branches,
      );
    }
    case 'call':
      return (mathFunctions.has(expression.name.value) ? ofFunction : ofDraw)(
        expression.name.value,
        expression.inputs.map(of),
      );
  }
}
