import { createHash } from 'node:crypto';
import { columnOfValues } from '../data/readers/builders.js';
import type { Table } from '../data/table.js';
import { simulate, type Columns } from '../model/equations/simulate.js';
import { InputError } from '../model/finding.js';
import { limits } from '../model/limits.js';
import type { Model, Variable } from '../model/model.js';
import { simulationOptions } from '../model/data-options.js';
import { resolveOptions } from '../model/options.js';
import { textAt } from '../model/source.js';
import { whole } from '../model/wording.js';

export function observedVariables({ variables }: Model): Variable[] {
  return [...variables.values()].filter(({ role }) => role !== 'latent');
}

/** The column that a variable would be read from, so that a simulated file can stand in for the real one. */
export function columnNameOf({ name, binding }: Variable): string {
  return binding?.kind === 'column' ? binding.column.trim().normalize('NFC') : name;
}

export function simulatedRows({ data }: Model): number {
  return Number(resolveOptions(simulationOptions, data?.isSimulated ? data.options : []).rows);
}

/** All that simulated data depend on. */
export function simulationKey(model: Model, seed: number): string {
  const equations = Array.from(model.equations.values(), ({ span }) => textAt(model.text, span));
  return JSON.stringify([
    seed,
    simulatedRows(model),
    equations,
    observedVariables(model).map((variable) => [variable.name, columnNameOf(variable)]),
  ]);
}

export function simulatedTable(model: Model, seed: number): { table: Table; simulated: Columns } {
  const rows = simulatedRows(model);
  if (rows * model.equations.size > limits.simulatedCells) {
    throw new InputError(
      'limit',
      `Simulated data may have ${whole(limits.simulatedCells)} values in all. Use fewer rows.`,
    );
  }
  const observed = observedVariables(model);
  const simulated = simulate(
    model,
    observed.map(({ name }) => name),
    { seed, rows },
  );
  // An equation's text is meant as it is written.
  const options = { na: 'none', case: 'keep', decimal: '.' } as const;
  const columns = observed.map((variable) => {
    const values = simulated.get(variable.name) ?? [];
    return columnOfValues(columnNameOf(variable), rows, (row) => values[row], options);
  });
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
  return { table, simulated };
}
