// Puts a table's rows in order of unit and time, and turns their times into whole steps.
import { isoDate, millisecondsInDay } from '../../data/cells/dates.js';
import type { Layout } from '../../data/panel.js';
import type { Series } from '../../data/series.js';
import type { RowPlaces } from '../../data/table.js';
import { InputError } from '../../model/finding.js';
import type { Literal } from '../../model/model.js';
import { writeLiteral } from '../../model/names.js';
import { indicesWhere } from '../../stats/vector.js';
import { counted, rounded } from '../../wording/phrases.js';

/** It is part of the stored format. Times are numbers, days, or with `isMonthly` months. */
export interface Calendar {
  origin: number;
  step: number;
  isMonthly: boolean;
}

/** What `predict` needs besides the model. It is part of the stored format. */
export interface Following {
  layout: Layout;
  calendar: Calendar;
  /** The columns' names in the file. */
  unit: string;
  time: string;
}

export interface Timeline {
  calendar: Calendar;
  /** The rows that have a unit and a time, in order. */
  order: Int32Array;
  /** By row of the table: steps since the calendar's origin, and its unit's code. */
  steps: Float64Array;
  units: Float64Array;
  unitOf: (row: number) => Literal;
  timeOf: (row: number) => Literal;
}

const dateOf = (days: number): Date => new Date(days * millisecondsInDay);
const monthOf = (days: number): number => 12 * dateOf(days).getUTCFullYear() + dateOf(days).getUTCMonth();

function commonest(values: number[]): number | undefined {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]).at(0)?.[0];
}

/** A step is the commonest distance between a unit's rows, unless a `known` calendar says. */
export function timelineOf(table: RowPlaces, unit: Series, time: Series, known?: Calendar): Timeline {
  const [units, times] = [unit.values, time.values];
  const order = indicesWhere(table.rows, (row) => !Number.isNaN(units[row] + times[row])).sort(
    (a, b) => units[a] - units[b] || times[a] - times[b] || a - b,
  );
  const unitOf = (row: number): Literal => unit.levels?.[units[row]] ?? units[row];
  const timeOf = (row: number): Literal => (time.isDate ? isoDate(times[row] * millisecondsInDay) : times[row]);
  const followers = Array.from(indicesWhere(order.length, (i) => i > 0 && units[order[i]] === units[order[i - 1]]));
  const fault = (places: number[], problem: (first: number, second: number) => string, advice: string): InputError => {
    const [first, second] = [order[places[0] - 1], order[places[0]]];
    const more = places.length > 1 ? ` That happens ${counted(places.length, 'time')} in all.` : '';
    return new InputError(
      'bad-value',
      `Unit ${writeLiteral(unitOf(first))} ${problem(first, second)}: ${table.place(first)} and ${table.place(second)}.${more} ${advice}`,
    );
  };
  const repeats = followers.filter((i) => times[order[i]] === times[order[i - 1]]);
  if (repeats.length > 0)
    throw fault(
      repeats,
      (row) => `has a duplicate time, ${String(timeOf(row))}`,
      'Keep one row for each unit and time.',
    );

  const keepsDay = (i: number): boolean => {
    const ends = [order[i - 1], order[i]].map((row) => times[row]);
    const [from, to] = ends.map((days) => dateOf(days).getUTCDate());
    return (
      monthOf(ends[0]) < monthOf(ends[1]) &&
      (from === to || ends.some((days, k) => dateOf(days + 1).getUTCDate() === 1 && [to, from][k] >= 28))
    );
  };
  const isMonthly = known?.isMonthly ?? (time.isDate === true && followers.length > 0 && followers.every(keepsDay));
  const scaled = isMonthly ? times.map(monthOf) : times;
  const distanceAt = (i: number): number => Number((scaled[order[i]] - scaled[order[i - 1]]).toPrecision(9));
  const origin = Array.from(order).reduce((least, row) => Math.min(least, scaled[row]), Infinity);
  const calendar = known ?? { origin, step: commonest(followers.map(distanceAt)) ?? 1, isMonthly };
  const uneven = followers.filter((i) => {
    const steps = distanceAt(i) / calendar.step;
    return steps < 0.5 || Math.abs(steps - Math.round(steps)) > 1e-4;
  });
  if (uneven.length > 0) {
    const size = time.isDate ? counted(calendar.step, isMonthly ? 'month' : 'day') : rounded(calendar.step, 3);
    throw fault(
      uneven,
      (first, second) =>
        `goes from ${String(timeOf(first))} to ${String(timeOf(second))}, which is no whole number of steps of ${size}`,
      'Number the visits, and name that column as the time.',
    );
  }
  // Rounding from a unit's first row keeps consecutive rows one step apart, wherever that row falls between steps.
  const steps = new Float64Array(table.rows).fill(NaN);
  order.forEach((row, i) => {
    const isFollower = i > 0 && units[row] === units[order[i - 1]];
    steps[row] = isFollower
      ? steps[order[i - 1]] + Math.round(distanceAt(i) / calendar.step)
      : Math.round((scaled[row] - calendar.origin) / calendar.step);
  });
  return { calendar, order, steps, units, unitOf, timeOf };
}
