// Makes a panel of the rows that have all that a later step reads.
import { lackOfDose, type Layout } from '../../data/panel.js';
import type { RowPlaces } from '../../data/table.js';
import { InputError } from '../../model/finding.js';
import { writeLiteral, writeName } from '../../model/names.js';
import type { Timeline } from './calendar.js';

/** The table's columns for a layout: a clock as steps, no dose as 0, and a static value copied to the rows of its unit that lack it. */
export function filledColumns(
  { columns }: Layout,
  read: Float64Array[],
  { order, units, steps, unitOf }: Timeline,
  table: RowPlaces,
): Float64Array[] {
  return columns.map(({ role, label, undosed }, j) => {
    if (undosed) {
      const lacks = lackOfDose({ columns }, j, (column) => read[column]);
      return read[j].map((dose, row) => (lacks(row) ? 0 : dose));
    }
    if (role !== 'static') return role === 'clock' ? steps : read[j];
    const firsts = new Map<number, number>();
    for (const row of order.filter((own) => !Number.isNaN(read[j][own]))) {
      const first = firsts.get(units[row]) ?? row;
      firsts.set(units[row], first);
      if (read[j][row] === read[j][first]) continue;
      const message = `${writeName(label)} is static, but changes within unit ${writeLiteral(unitOf(row))}: ${table.place(first)} and ${table.place(row)}. Correct the data, or remove static.`;
      throw new InputError('bad-value', message);
    }
    return units.map((unit) => read[j][firsts.get(unit) ?? -1] ?? NaN);
  });
}

export function isComplete({ columns }: Layout, values: Float64Array[], row: number): boolean {
  return columns.every(({ isHistory }, j) => !isHistory || !Number.isNaN(values[j][row]));
}

/** `rows` are rows of the table, in the timeline's order. */
export function positionsOf(rows: Int32Array, { units, steps }: Timeline): Int32Array {
  const position = new Int32Array(rows.length);
  for (let i = 1; i < rows.length; i++)
    if (units[rows[i]] === units[rows[i - 1]] && steps[rows[i]] === steps[rows[i - 1]] + 1)
      position[i] = position[i - 1] + 1;
  return position;
}
