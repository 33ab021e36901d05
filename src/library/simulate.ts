import { simulationMustBeComplete } from '../../language/checks/equations.js';
import { numberIn } from '../data/cells/numbers.js';
import { partsOf } from '../model/expression.js';
import { UsageError } from '../model/finding.js';
import { limits } from '../model/limits.js';
import type { Literal, Model } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import { hasTime } from '../model/time.js';
import { drawCourses, type CourseRequest } from '../simulation/courses.js';
import type { Value } from '../simulation/evaluate.js';
import { simulate as draw, SimulationError, valueOf } from '../simulation/simulate.js';
import { columnNameOf, longColumnsOf, observedVariables, sizeOfSimulation } from '../simulation/table.js';
import { defaultSeed } from '../stats/seeds.js';
import { closest, listNames, listOf, whole } from '../wording/phrases.js';
import { load, requireSeed, requireSound, type ModelOptions } from './load.js';

export interface SimulateOptions extends ModelOptions {
  /** By default those of `data simulated`, or 1,000. */
  rows?: number;
  /** For a model over time: how many units, in place of rows, and the most steps of each. */
  units?: number;
  steps?: number;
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
  const size = sizeOfSimulation(model);
  const {
    rows = size.rows,
    steps = size.steps,
    units = options.rows === undefined ? size.units : undefined,
    seed = defaultSeed,
  } = options;
  for (const [name, value = 1, most] of [
    ['rows', rows, limits.simulatedRows],
    ['units', units, limits.simulatedRows],
    ['steps', steps, limits.steps],
  ] as const)
    if (!Number.isInteger(value) || value < 1 || value > most)
      throw new UsageError(`The ${name} must be a whole number from 1 to ${whole(most)}.`);
  if (!hasTime(model) && (options.units ?? options.steps) !== undefined)
    throw new UsageError(`${path} has no time in it, so it has rows, and no units or steps.`);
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
    if (hasTime(model)) return yield* overTime(model, { rows, units, steps, seed, set, until: size.until });
    for (let first = 0; first < rows; first += rowsAtOnce) {
      const request = { seed, first, rows: Math.min(rowsAtOnce, rows - first), set };
      const drawn = draw(
        model,
        observed.map(({ name }) => name),
        request,
      );
      const columns = observed.map(({ name }) => drawn.get(name) ?? []);
      yield {
        columns: observed.map(columnNameOf),
        rows: Array.from({ length: request.rows }, (_, row) => columns.map((column) => column[row])),
      };
    }
  } catch (error) {
    if (error instanceof SimulationError) requireSound(path, model.text, [error.at(error.span)]);
    throw error;
  }
}

function* overTime(model: Model, request: CourseRequest): Generator<Simulation, void> {
  const unitsAtOnce = Math.ceil(rowsAtOnce / request.steps);
  let left = request.units === undefined ? request.rows : Infinity;
  for (let first = 0; first < (request.units ?? Infinity) && left > 0; first += unitsAtOnce) {
    const units = Math.min(unitsAtOnce, (request.units ?? Infinity) - first, left);
    const drawn = longColumnsOf(model, drawCourses(model, { ...request, first, units }), first);
    const columns = [...drawn.values()];
    const rows = columns[0].slice(0, left).map((_, row) => columns.map((column) => column[row]));
    left -= rows.length;
    yield { columns: [...drawn.keys()], rows };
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
