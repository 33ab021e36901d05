// Variables that an expression computes from a table's columns.
import { columnsOf } from '../data/bindings.js';
import type { FileTable } from '../data/file-table.js';
import { missingCodesIn } from '../data/missing-codes.js';
import { readSeries } from '../data/read-series.js';
import { columnOfValues } from '../data/readers/builders.js';
import { computedName, type Series } from '../data/series.js';
import type { Column, Table } from '../data/table.js';
import { declarationOptionsOf } from '../model/declaration-options.js';
import { partsOf, variablesIn, type Expression } from '../model/expression.js';
import { InputError } from '../model/finding.js';
import type { Model, Variable, VariableType } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import { counted, listOf } from '../wording/phrases.js';
import { Faults } from './faults.js';
import { compileOverRows } from './where.js';

/** It is part of the stored format. */
export interface Computation {
  name: string;
  expression: Expression;
  /** For each column that it names, in order: the marks of a missing value, beside the file's own. */
  na: (string | null)[];
}

/** An expression's text is meant as it is written. */
const asWritten = { na: 'none', case: 'keep', decimal: '.' } as const;

const indicesOf = ({ name, expression }: Pick<Computation, 'name' | 'expression'>, table: Table): number[] =>
  columnsOf({ name, binding: { kind: 'computed', expression, span: expression.span } }, table);

/** A column's missing values are those of this variable's `na`, and of any variable that is that column. */
export function computationOf(variable: Variable, { variables }: Model, table: Table): Computation | undefined {
  const { name, binding } = variable;
  if (binding?.kind !== 'computed') return undefined;
  const marked = [...variables.values()].flatMap((other) => {
    const { na } = declarationOptionsOf(other);
    if (na === undefined || other.binding?.kind === 'computed') return [];
    try {
      return { na, columns: columnsOf(other, table) };
    } catch {
      return [];
    }
  });
  const na = columnsOf(variable, table).map((index) =>
    [declarationOptionsOf(variable).na ?? [], marked.flatMap((own) => (own.columns.includes(index) ? own.na : []))]
      .flat()
      .join(', '),
  );
  return { name, expression: binding.expression, na: na.map((marks) => marks || null) };
}

/** `text` is the model's. New rows have none, and may lack a level that the expression names. */
function evaluated(computation: Computation, table: Table, text?: string): { column: Column; inputs: Series[] } {
  const { name, expression, na } = computation;
  const inputs = indicesOf(computation, table).map((index, i) =>
    readSeries(table, index, undefined, na[i] ?? undefined),
  );
  const names = variablesIn(expression);
  const valueAt = compileOverRows(text, expression, (column) => inputs[names.indexOf(column)]);
  const values = Array.from({ length: table.rows }, (_, row) => valueAt(row));
  const undefinedRows = [...values.keys()].filter((row) => {
    const value = values[row];
    if (typeof value === 'string' || Number.isFinite(value)) return false;
    return !Number.isNaN(value) || inputs.every((input) => !Number.isNaN(input.values[row]));
  });
  if (undefinedRows.length > 0)
    throw new InputError(
      'bad-value',
      `${writeName(name)} has no value in ${counted(undefinedRows.length, 'row')}, first in ${table.place(undefinedRows[0])}, as when it takes the log of 0 or divides by it. Say with if what it is there.`,
    );
  const cellAt = (row: number): unknown => (Number.isNaN(values[row]) ? undefined : values[row]);
  return { inputs, column: columnOfValues(name.replaceAll('`', ''), table.rows, cellAt, asWritten) };
}

function cautionOn(input: Series): string[] {
  const found = missingCodesIn(input);
  return [
    ...(input.caution === undefined ? [] : [`Its column ${writeLiteral(input.label)} is in doubt. ${input.caution}`]),
    ...(found
      ? [
          `Its column ${writeLiteral(input.label)} has ${listOf(found.codes.map(String))}, which may mark a missing value but is computed with. If so, end the declaration with (na: ${writeLiteral(found.codes.join(', '))}).`,
        ]
      : []),
  ];
}

/** `column` is a number that no other series of the table has. */
export function computedSeries(
  computation: Computation,
  { table, text, column }: { table: Table; text: string; column: number },
  type?: VariableType,
): Series {
  const own = evaluated(computation, table, text);
  const read = readSeries({ ...table, options: asWritten, decimal: '.', column: () => own.column }, 0, type);
  const numbers = new Set(partsOf(computation.expression).map((part) => (part.kind === 'literal' ? part.value : NaN)));
  // An expression that names a code deals with it.
  const doubts = own.inputs
    .filter((input) => !missingCodesIn(input)?.codes.every((code) => numbers.has(Math.abs(code))))
    .flatMap(cautionOn);
  return {
    ...read,
    column,
    inputs: own.inputs.map((input) => input.column),
    how: own.inputs.flatMap(({ how = [] }) => how),
    ...(doubts.length > 0 && { caution: doubts.join(' ') }),
  };
}

/** Gives new rows the column that a stored run knows a computed variable by. */
export async function addComputed(table: FileTable, computation: Computation): Promise<void> {
  await table.load(indicesOf(computation, table).map((index) => ({ index, asWritten: false })));
  try {
    table.addColumn({ ...evaluated(computation, table).column, name: computedName(computation.name) });
  } catch (error) {
    if (!(error instanceof Faults)) throw error;
    throw new InputError(
      'bad-value',
      `${writeName(computation.name)} cannot be computed from ${table.shown}, whose columns ${listOf(variablesIn(computation.expression).map(writeLiteral))} are not of the types that the run saw.`,
    );
  }
}
