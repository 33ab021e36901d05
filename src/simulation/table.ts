import { createHash } from 'node:crypto';
import { columnOfValues } from '../data/readers/builders.js';
import type { Table } from '../data/table.js';
import { simulationOptions } from '../model/data-options.js';
import { InputError } from '../model/finding.js';
import { limits } from '../model/limits.js';
import type { Model, Variable } from '../model/model.js';
import { resolveOptions } from '../model/options.js';
import { textAt } from '../model/source.js';
import { hasTime, indexNamesOf } from '../model/time.js';
import { whole } from '../wording/phrases.js';
import { drawCourses, type Courses } from './courses.js';
import type { Value } from './evaluate.js';
import { simulate, type Columns } from './simulate.js';

/** The equations' own values: by row, and over time by unit too. */
export interface Drawn {
  simulated: Columns;
  courses?: Courses;
}

export function observedVariables({ variables }: Model): Variable[] {
  return [...variables.values()].filter(({ role }) => role !== 'latent');
}

/** The column that a variable would be read from, so that a simulated file can stand in for the real one. */
export function columnNameOf({ name, binding }: Variable): string {
  return binding?.kind === 'column' ? binding.column.trim().normalize('NFC') : name;
}

export function sizeOfSimulation({ data }: Model): { rows: number; steps: number; units?: number; until?: string } {
  return resolveOptions(simulationOptions, data?.isSimulated ? data.options : []) as { rows: number; steps: number };
}

/** All that simulated data depend on. */
export function simulationKey(model: Model, seed: number): string {
  const equations = Array.from(model.equations.values(), ({ span }) => textAt(model.text, span));
  return JSON.stringify([
    seed,
    resolveOptions(simulationOptions, model.data?.options),
    [...model.variables.values()].map(({ isStatic }) => isStatic),
    equations,
    observedVariables(model).map((variable) => [variable.name, columnNameOf(variable)]),
  ]);
}

/** The columns that say whose row it is, and when. */
function indexColumnsOf(model: Model): [unit: string, time: string] {
  const { unit, time } = indexNamesOf(model);
  const columnOf = (name: string): string => {
    const variable = model.variables.get(name);
    return variable ? columnNameOf(variable) : name;
  };
  return [columnOf(unit), columnOf(time)];
}

/** Named columns of some courses, with their units numbered from `first + 1`. */
export function longColumnsOf(model: Model, courses: Courses, first = 0): Map<string, Value[]> {
  const [unit, time] = indexColumnsOf(model);
  const rows = courses.rows();
  const columns = observedVariables(model)
    .filter((variable) => ![unit, time].includes(columnNameOf(variable)))
    .map((variable): [string, Value[]] => [
      columnNameOf(variable),
      rows.map((row) => courses.valueAt(variable.name, row.unit, row.step)),
    ]);
  return new Map([
    [unit, rows.map((row) => first + row.unit + 1)],
    [time, rows.map(({ step }) => step + 1)],
    ...columns,
  ]);
}

function drawAll(model: Model, seed: number): Drawn & { columns: Map<string, Value[]> } {
  const size = sizeOfSimulation(model);
  const most = hasTime(model) && size.units ? size.units * size.steps : size.rows;
  if (most * model.equations.size > limits.simulatedCells)
    throw new InputError(
      'limit',
      `Simulated data may have ${whole(limits.simulatedCells)} values in all. Use fewer rows.`,
    );
  const observed = observedVariables(model);
  if (!hasTime(model)) {
    const simulated = simulate(
      model,
      observed.map(({ name }) => name),
      { seed, rows: size.rows },
    );
    return {
      simulated,
      columns: new Map(observed.map((variable) => [columnNameOf(variable), simulated.get(variable.name) ?? []])),
    };
  }
  const courses = drawCourses(model, { ...size, seed });
  const rows = courses.rows();
  const simulated = new Map(
    observed.map(({ name }) => [name, rows.map(({ unit, step }) => courses.valueAt(name, unit, step))]),
  );
  return { simulated, courses, columns: longColumnsOf(model, courses) };
}

export function simulatedTable(model: Model, seed: number): Drawn & { table: Table } {
  const { columns: drawn, ...kept } = drawAll(model, seed);
  const rows = [...drawn.values()].at(0)?.length ?? 0;
  // An equation's text is meant as it is written.
  const options = { na: 'none', case: 'keep', decimal: '.' } as const;
  const columns = Array.from(drawn, ([name, values]) => columnOfValues(name, rows, (row) => values[row], options));
  const table: Table = {
    shown: 'the simulated data',
    sha256: createHash('sha256').update(simulationKey(model, seed)).digest('hex'),
    header: columns.map(({ name }) => name),
    rows,
    options,
    how: ['The rows are drawn from the equations.'],
    column: (index) => columns[index],
    place: (row) => `simulated row ${whole(row + 1)}`,
  };
  return { table, ...kept };
}
