// Draws outcomes under an intervention (Algorithms 3 and 5), and finds each row's counterfactual by encoding and decoding.
import * as tf from '@tensorflow/tfjs-core';
import { columnOf, type Variables } from '../../../data/system.js';
import { normalQuantile } from '../../../stats/normal.js';
import { Random } from '../../../stats/random.js';
import { indicesWhere, pick, tabulate } from '../../../stats/vector.js';
import type { RunContext } from '../../../tasks/context.js';
import { columnsOfHost, hostArray, hostColumns } from '../../../tensor/host-array.js';
import { withSession, type Session } from '../../../tensor/session.js';
import type { Tensors } from '../../../tensor/step.js';
import { acted, type Intervention } from '../../interventions.js';
import { networkInputs, type ColumnName } from './encoding.js';
import { lineInputs, placeAndSpread, type ColumnModel, type Continuous } from './learning.js';
import { averaged, conditional, denoiser, diffuse } from './networks.js';

/** It is part of the stored format. The last column is the outcome. */
export interface DiffusionModel {
  treatments: string[];
  columns: ColumnModel[];
}

/** Every column's values in one world, with a stretch of rows for each intervention. */
type World = (column: ColumnName) => Float64Array;

/** Rows of all interventions that are in memory together. */
const rowsAtOnce = 200_000;

const keyOf = ({ variable, label }: ColumnName): string => JSON.stringify([variable, label]);

function observedIn(variables: Variables): World {
  return (name) => columnOf(variables, name);
}

class Generator {
  private readonly network: (causes: tf.Tensor) => tf.Tensor;

  constructor(
    private readonly session: Session,
    readonly model: ColumnModel,
  ) {
    const members = model.members.map((weights) => {
      const parameters = session.parameters();
      const member = conditional(parameters, model.shape, 'values' in model ? model.values.length : 2);
      parameters.load(weights);
      return member;
    });
    this.network = averaged(members);
  }

  /** A value for each standard normal draw. */
  async decode(world: World, noise: Float64Array): Promise<Float64Array> {
    const { model, session } = this;
    if (!('values' in model)) return this.transport(model, world, noise, 'decode');
    const causes = hostColumns(networkInputs(model.causes, model.causes.map(world)), noise.length);
    const { probabilities } = await session.predict(
      { causes },
      (batch) => ({ probabilities: tf.softmax(this.network(batch.causes)) }),
      2048,
    );
    const { values } = model;
    return noise.map((draw, row) => {
      let [code, below] = [0, probabilities.values[row * values.length]];
      while (code < values.length - 1 && !(below >= 1 || draw <= normalQuantile(below)))
        below += probabilities.values[row * values.length + ++code];
      return values[code];
    });
  }

  encode(world: World, values: Float64Array): Promise<Float64Array> {
    if ('values' in this.model) throw new Error(`The discrete ${this.model.label} was encoded.`);
    return this.transport(this.model, world, values, 'encode');
  }

  private async transport(
    model: ColumnModel & Continuous,
    world: World,
    start: Float64Array,
    direction: 'decode' | 'encode',
  ): Promise<Float64Array> {
    const { session } = this;
    const columns = model.causes.map(world);
    const causes = hostColumns(networkInputs(model.causes, columns), start.length);
    const { means, spreads } = await placeAndSpread(session, this.network, causes);
    const centres = lineInputs(model.causes, columns, start.length)
      .times(model.line)
      .map((own, row) => own + model.scale * means[row]);
    const parameters = session.parameters();
    const network = denoiser(parameters, model.shape);
    parameters.load(model.diffusion);
    const values =
      direction === 'decode' ? start : start.map((value, row) => (value - centres[row]) / model.scale / spreads[row]);
    const body = (batch: Tensors<'causes' | 'values'>): Tensors<'end'> => ({
      end: diffuse(network, batch.values, batch.causes, direction),
    });
    const [end] = columnsOfHost((await session.predict({ causes, values: hostArray(values) }, body, 1024)).end);
    return direction === 'encode' ? end : end.map((value, row) => centres[row] + model.scale * spreads[row] * value);
  }
}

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
