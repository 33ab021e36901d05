import type { Expression } from '../model/expression.js';
import { InputError } from '../model/finding.js';
import type { Equation, Literal, Model } from '../model/model.js';
import { writeName } from '../model/names.js';
import { textAt, type Span } from '../model/source.js';
import { deriveSeed, mix } from '../stats/seeds.js';
import { rounded, whole } from '../wording/phrases.js';
import { draws } from './draws.js';
import { compileExpression, type RowFunction, type Value } from './evaluate.js';
import { inputsOf, orderedEquations } from './order.js';

/** An equation has no value for some row. */
export class SimulationError extends InputError {
  constructor(
    message: string,
    readonly span: Span,
  ) {
    super('bad-value', message);
  }
}

export type Columns = Map<string, Value[]>;

/** Units are numbered. A unit's noise depends only on the seed, its number and the draw, so it is the same in every simulation. */
export interface Simulation {
  seed: number;
  first?: number;
  rows: number;
  /** Values put in the place of equations. Where one is undefined, the equation stands. */
  set?: ReadonlyMap<string, (row: number) => Value | undefined>;
  /** Variables whose noise is drawn afresh. */
  redrawn?: ReadonlySet<string>;
  /** Over time: the number of each row's unit, in place of a run from `first`, and its values at earlier steps. */
  units?: Int32Array;
  earlier?: (name: string, lag: number) => RowFunction;
}

export function valueOf(literal: Literal): Value {
  return typeof literal === 'boolean' ? Number(literal) : literal;
}

/** Draws these variables, and those that they need. `known` holds columns that this simulation shares with another. */
export function simulate(
  model: Model,
  names: Iterable<string>,
  simulation: Simulation,
  known: Columns = new Map(),
): Columns {
  const columns: Columns = new Map(known);
  const needed = inputsOf(model, names);
  const fill = (name: string, compute?: RowFunction): void => {
    const set = simulation.set?.get(name);
    const values = Array<Value>(simulation.rows);
    for (let row = 0; row < simulation.rows; row++) values[row] = set?.(row) ?? compute?.(row) ?? NaN;
    columns.set(name, values);
  };
  for (const name of needed) if (!model.equations.has(name) && !columns.has(name)) fill(name);
  for (const equation of orderedEquations(model, needed)) {
    if (!columns.has(equation.target.value))
      fill(equation.target.value, compileEquation(model.text, equation, simulation, columns));
  }
  return columns;
}

function compileEquation(
  text: string,
  { target, expression }: Equation,
  simulation: Simulation,
  columns: Columns,
): RowFunction {
  const { seed, first = 0, redrawn, units, earlier } = simulation;
  const numberOf = (row: number): number => (units ? units[row] : first + row);
  const place = (row: number): string => `In simulated ${units ? 'unit' : 'row'} ${whole(numberOf(row) + 1)}`;
  let sites = 0;

  const drawer = (call: Expression & { kind: 'call' }, inputs: RowFunction[]): RowFunction => {
    const draw = draws.get(call.name.value);
    if (!draw) throw new Error(`The unchecked function ${call.name.value} was compiled.`);
    const key = deriveSeed(seed, 'equation', target.value, sites++, redrawn?.has(target.value) ? 'again' : '');
    const values = inputs.map(() => 0);
    let [unit, count] = [0, 0];
    const uniform = (): number => (mix(unit ^ mix(key + Math.imul(++count, 0x9e3779b9))) + 0.5) / 2 ** 32;
    return (row) => {
      for (let i = 0; i < inputs.length; i++) values[i] = inputs[i](row) as number;
      if (!values.every(Number.isFinite)) return NaN;
      if (!draw.accepts(values)) {
        const got = `${call.name.value}(${values.map((value) => rounded(value)).join(', ')})`;
        throw new SimulationError(
          `${place(row)} this is ${got}, but ${draw.signature} needs ${draw.needs}.`,
          call.span,
        );
      }
      unit = mix(mix(numberOf(row)) + key);
      count = 0;
      return draw.sample(values, uniform);
    };
  };
  const reader = (name: string, lag = 0): RowFunction => {
    if (lag > 0) return earlier?.(name, lag) ?? (() => 0);
    const values = columns.get(name) ?? [];
    return (row) => values[row];
  };
  const evaluate = compileExpression(expression, reader, drawer);
  return (row) => {
    const value = evaluate(row);
    if (typeof value === 'string' || Number.isFinite(value)) return value;
    const problem = `${writeName(target.value)} has no finite value: look in ${textAt(text, expression.span)} for a division by 0, an overflow, or the log or root of a negative number`;
    throw new SimulationError(`${place(row)}, ${problem}.`, expression.span);
  };
}
