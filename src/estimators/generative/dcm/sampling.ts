// Draws outcomes under an intervention (Algorithms 3 and 5), and finds each row's counterfactual by encoding and decoding.
import type { Variables } from '../../../data/system.js';
import { normalQuantile } from '../../../stats/normal.js';
import { Random } from '../../../stats/random.js';
import { indicesWhere, pick, tabulate } from '../../../stats/vector.js';
import type { RunContext } from '../../../tasks/context.js';
import { withSession } from '../../../tensor/session.js';
import { acted, type Intervention } from '../../interventions.js';
import type { ColumnName } from './encoding.js';
import { Generator, observedIn, type World } from './generator.js';
import type { ColumnModel } from './learning.js';

/** It is part of the stored format. The last column is the outcome. */
export interface DiffusionModel {
  treatments: string[];
  columns: ColumnModel[];
}

/** Rows of all interventions that are in memory together. */
const rowsAtOnce = 200_000;

const keyOf = ({ variable, label }: ColumnName): string => JSON.stringify([variable, label]);

/** Generates the columns in order, for these rows under each intervention. What is not generated or set stays as it is in the row. */
async function underEach(
  { treatments }: DiffusionModel,
  generators: Generator[],
  observed: World,
  rows: Int32Array,
  interventions: Intervention[],
  generate: (place: number, world: World, stretches: number) => Promise<Float64Array>,
): Promise<Float64Array[]> {
  const outcomes: Float64Array[] = [];
  const most = Math.max(Math.floor(rowsAtOnce / rows.length), 1);
  for (let first = 0; first < interventions.length; first += most) {
    const some = interventions.slice(first, first + most);
    const generated = new Map<string, Float64Array>();
    const world: World = (column) => {
      const made = generated.get(keyOf(column));
      if (made) return made;
      const [own, treatment] = [pick(observed(column), rows), treatments.indexOf(column.variable)];
      return tabulate(some.length * rows.length, (at) =>
        treatment < 0
          ? own[at % rows.length]
          : acted(some[Math.floor(at / rows.length)][treatment], own[at % rows.length]),
      );
    };
    for (const [place, { model }] of generators.entries())
      generated.set(keyOf(model), await generate(place, world, some.length));
    const last = world(generators[generators.length - 1].model);
    outcomes.push(...some.map((_, i) => last.subarray(i * rows.length, (i + 1) * rows.length)));
  }
  return outcomes;
}

const tiled = (values: Float64Array, times: number): Float64Array =>
  tabulate(times * values.length, (at) => values[at % values.length]);

/** Whole rows supply what the treatment does not cause, which keeps their ties through hidden causes. */
export async function draw(
  model: DiffusionModel,
  variables: Variables,
  interventions: Intervention[],
  count: number,
  context: RunContext,
): Promise<Float64Array[]> {
  const observed = observedIn(variables);
  const random = new Random(context.seed, 'draws');
  const order = random.shuffle(indicesWhere(observed(model.columns[0]).length));
  // Each row is taken equally often, and in pairs with opposite noise. All interventions meet the same draws.
  const pairs = order.length > 2 * count ? count : order.length * Math.ceil(count / 2 / order.length);
  const rows = Int32Array.from({ length: 2 * pairs }, (_, i) => order[(i >> 1) % order.length]);
  const noises = model.columns.map(() => {
    const ranks = random.shuffle(indicesWhere(pairs));
    return tabulate(rows.length, (i) => (i % 2 === 0 ? 1 : -1) * normalQuantile((ranks[i >> 1] + 0.5) / pairs));
  });
  const { outcomes } = await withSession(context, async (session) => {
    const generators = model.columns.map((column) => new Generator(session, column));
    return {
      outcomes: await underEach(model, generators, observed, rows, interventions, async (place, world, stretches) => {
        const values = await generators[place].decode(world, tiled(noises[place], stretches));
        const column = model.columns[place];
        const least = 'least' in column ? column.least : undefined;
        return least === undefined
          ? values
          : values.map((value) => Math.max(Math.round(value), least < 0 ? -Infinity : 0));
      }),
    };
  });
  return outcomes;
}

/** Each row's counterfactual outcome. What a round trip loses is added back, so that changing nothing gives the row as it is. */
export async function apply(
  model: DiffusionModel,
  variables: Variables,
  interventions: Intervention[],
  context: RunContext,
): Promise<Float64Array[]> {
  const observed = observedIn(variables);
  const rows = indicesWhere(observed(model.columns[0]).length);
  const { outcomes } = await withSession(context, async (session) => {
    const generators = model.columns.map((column) => new Generator(session, column));
    const abduced: Record<'noise' | 'lost', Float64Array>[] = [];
    for (const generator of generators) {
      const values = observed(generator.model);
      const noise = await generator.encode(observed, values);
      abduced.push({ noise, lost: (await generator.decode(observed, noise)).map((again, row) => values[row] - again) });
    }
    return {
      outcomes: await underEach(model, generators, observed, rows, interventions, async (place, world, stretches) => {
        const { noise, lost } = abduced[place];
        return (await generators[place].decode(world, tiled(noise, stretches))).map(
          (value, at) => value + lost[at % rows.length],
        );
      }),
    };
  });
  return outcomes;
}
