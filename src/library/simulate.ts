import { simulationMustBeComplete } from '../../language/checks/equations.js';
import { numberIn } from '../data/cells/numbers.js';
import { simulate as draw, SimulationError, valueOf } from '../model/equations/simulate.js';
import type { Value } from '../model/evaluate.js';
import { partsOf } from '../model/expression.js';
import { UsageError } from '../model/finding.js';
import { limits } from '../model/limits.js';
import type { Literal, Model } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import { defaultSeed } from '../model/seeds.js';
import { closest, listNames, listOf, whole } from '../model/wording.js';
import { columnNameOf, observedVariables, simulatedRows } from '../study/simulated.js';
import { load, requireSeed, requireSound, type ModelOptions } from './load.js';

export interface SimulateOptions extends ModelOptions {
  /** By default those of `data simulated`, or 1,000. */
  rows?: number;
  /** Values that take the place of these variables' equations. */
  do?: Record<string, Literal>;
  seed?: number;
}

export interface Simulation {
  columns: string[];
  rows: Value[][];
}

const rowsAtOnce = 10_000;

/** Rows of the observed variables, drawn from a model's equations. A fault in the model throws a `ModelError`. */
export async function simulate(path: string, options: SimulateOptions = {}): Promise<Simulation> {
  const parts: Simulation[] = [];
  for await (const part of simulateInParts(path, options)) parts.push(part);
  return { columns: parts[0].columns, rows: parts.flatMap(({ rows }) => rows) };
}

export async function* simulateInParts(path: string, options: SimulateOptions): AsyncGenerator<Simulation, void> {
  requireSeed(options.seed);
  const { model, findings } = await load(path, options);
  const { rows = simulatedRows(model), seed = defaultSeed } = options;
  if (!Number.isInteger(rows) || rows < 1 || rows > limits.simulatedRows)
    throw new UsageError(`The rows must be a whole number from 1 to ${whole(limits.simulatedRows)}.`);
  requireSound(
    path,
    model.text,
    findings.filter(({ code }) => code !== 'data-unreadable'),
  );
  const set = new Map(
    Object.entries(options.do ?? {}).map(([name, literal]) => {
      const value = interventionOn(model, name, literal);
      return [name, () => value];
    }),
  );
  requireSound(path, model.text, simulationMustBeComplete(model, new Set(set.keys())));
  const observed = observedVariables(model);
  if (observed.length === 0) throw new UsageError(`${path} has no observed variable to simulate.`);
  try {
    for (let first = 0; first < rows; first += rowsAtOnce) {
      const world = { seed, first, rows: Math.min(rowsAtOnce, rows - first), set };
      const drawn = draw(
        model,
        observed.map(({ name }) => name),
        world,
      );
      const columns = observed.map(({ name }) => drawn.get(name) ?? []);
      yield {
        columns: observed.map(columnNameOf),
        rows: Array.from({ length: world.rows }, (_, row) => columns.map((column) => column[row])),
      };
    }
  } catch (error) {
    if (error instanceof SimulationError) requireSound(path, model.text, [error.at(error.span)]);
    throw error;
  }
}

/** Text is a level where the model has such text, and otherwise a number, true or false. */
function interventionOn({ variables, equations }: Model, name: string, literal: Literal): Value {
  const variable = variables.get(name);
  if (!variable) {
    const meant = closest(name, variables.keys());
    throw new UsageError(
      `The model has no variable ${writeName(name)}. ${meant ? `Did you mean ${writeName(meant)}?` : `It has ${listNames([...variables.keys()])}.`}`,
    );
  }
  const refuse = (allowed: string): UsageError =>
    new UsageError(`${writeName(name)} cannot be set to ${String(literal)}. It is ${allowed}.`);
  const equation = equations.get(name);
  const levels = equation?.levels ?? [];
  const texts = levels.filter((level) => typeof level === 'string');
  const known = equation
    ? texts
    : [...equations.values()]
        .flatMap(({ expression }) => partsOf(expression))
        .flatMap((part) => (part.kind === 'literal' ? part.value : []));
  if (typeof literal === 'string' && known.includes(literal)) return literal;
  const value =
    typeof literal === 'string'
      ? ({ true: 1, false: 0 }[literal.toLowerCase()] ?? numberIn(literal))
      : (valueOf(literal) as number);
  const type = variable.type ?? equation?.type;
  const isLevel = levels.length > 0 && (type === 'category' || (variable.type === 'binary' && levels.length === 2));
  if (isLevel && !levels.includes(value)) throw refuse(listOf(levels.map(writeLiteral), 'or'));
  if (!Number.isFinite(value)) throw refuse('a number');
  if (!isLevel && type === 'binary' && value !== 0 && value !== 1) throw refuse('0 or 1');
  if (variable.range && (value < variable.range.value[0] || value > variable.range.value[1]))
    throw refuse(`in [${variable.range.value.join(', ')}]`);
  return value;
}
