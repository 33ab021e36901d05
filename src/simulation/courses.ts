// Equations over time: each unit's course, a step at a time.
import type { Model } from '../model/model.js';
import { clockOf, longestLag } from '../model/time.js';
import { deriveSeed } from '../stats/seeds.js';
import type { Value } from './evaluate.js';
import { simulate, type Columns, type Simulation } from './simulate.js';

export interface CourseRequest {
  seed: number;
  steps: number;
  /** Without `units`, they are drawn until there are this many rows. */
  rows: number;
  units?: number;
  /** The number of the first unit, which decides its noise. */
  first?: number;
  /** The variable that makes a row its unit's last. */
  until?: string;
  set?: ReadonlyMap<string, () => Value>;
}

/** Before a unit's first step, every variable is 0. */
export class Courses {
  /** For each unit: its steps so far, and each variable's values at them. */
  readonly lengths: number[] = [];
  private readonly values = new Map<string, Value[][]>();
  /** Steps that came before those that are kept. */
  private readonly forgotten: number[] = [];

  constructor(
    private readonly model: Model,
    private readonly first = 0,
  ) {
    for (const name of model.variables.keys()) this.values.set(name, []);
  }

  valueAt(name: string, unit: number, step: number): Value {
    return this.values.get(name)?.[unit][step] ?? 0;
  }

  rows(): { unit: number; step: number }[] {
    return this.lengths.flatMap((length, unit) => Array.from({ length }, (_, step) => ({ unit, step })));
  }

  /** Adds empty units, and gives their places. */
  add(count: number): Int32Array {
    return Int32Array.from({ length: count }, () => {
      for (const own of this.values.values()) own.push([]);
      this.forgotten.push(0);
      return this.lengths.push(0) - 1;
    });
  }

  /** New units that each go on from one row of these. */
  branch(origins: { unit: number; step: number }[]): Courses {
    const branches = new Courses(this.model);
    const depth = Math.max(longestLag(this.model), 1);
    for (const { unit, step } of origins) {
      const start = Math.max(step + 1 - depth, 0);
      for (const [name, own] of this.values) branches.values.get(name)?.push(own[unit].slice(start, step + 1));
      branches.lengths.push(step + 1 - start);
      branches.forgotten.push(start);
    }
    return branches;
  }

  /** Adds a step to these units, which either all have none yet or all have some, and gives its values. */
  advance(units: Int32Array, seed: number, set: Simulation['set'] = new Map()): Columns {
    const { model, lengths, forgotten } = this;
    const earlier: Simulation['earlier'] = (name, lag) => {
      const own = this.values.get(name) ?? [];
      return (row) => own[units[row]][lengths[units[row]] - lag] ?? 0;
    };
    const known: Columns = new Map();
    const column = (valueAt: (row: number) => Value): Value[] => Array.from(units, (_, row) => valueAt(row));
    for (const { name, isStatic } of model.variables.values())
      if (isStatic && lengths[units[0]] > 0) known.set(name, column(earlier(name, 1)));
    const clock = clockOf(model);
    if (clock !== undefined)
      known.set(
        clock,
        column((row) => forgotten[units[row]] + lengths[units[row]] + 1),
      );
    const simulation = { seed, rows: units.length, units: units.map((unit) => this.first + unit), earlier, set };
    const drawn = simulate(model, model.variables.keys(), simulation, known);
    for (const [name, own] of this.values) drawn.get(name)?.forEach((value, row) => own[units[row]].push(value));
    for (const unit of units) lengths[unit]++;
    return drawn;
  }
}

export function drawCourses(model: Model, { seed, steps, rows, units, first, until, set }: CourseRequest): Courses {
  const courses = new Courses(model, first);
  const { lengths } = courses;
  let total = 0;
  while (units === undefined ? total < rows : lengths.length < units) {
    let active = courses.add(units ?? Math.ceil((rows - total) / steps));
    for (let step = 0; step < steps && active.length > 0; step++) {
      const ends = courses.advance(active, deriveSeed(seed, 'step', step), set).get(until ?? '');
      total += active.length;
      active = active.filter((_, row) => !ends?.[row]);
    }
  }
  for (let excess = units === undefined ? total - rows : 0, last = lengths.length - 1; excess > 0; last--) {
    const cut = Math.min(excess, lengths[last]);
    [lengths[last], excess] = [lengths[last] - cut, excess - cut];
  }
  return courses;
}
