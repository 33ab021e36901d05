// Decodes noise to one column given its causes, and encodes it back.
import * as tf from '@tensorflow/tfjs-core';
import { columnOf, type Variables } from '../../../data/system.js';
import { normalQuantile } from '../../../stats/normal.js';
import { columnsOfHost, hostArray, hostColumns } from '../../../tensor/host-array.js';
import type { Session } from '../../../tensor/session.js';
import type { Tensors } from '../../../tensor/step.js';
import { networkInputs, straightInputs, type ColumnName } from './encoding.js';
import { lineInputs, placeAndSpread, type ColumnModel, type Continuous, type Plain } from './learning.js';
import { averaged, conditional, denoiser, diffuse } from './networks.js';
import { ddim, noisePredictor } from './published.js';

/** Every column's values in one world, with a stretch of rows for each intervention. */
export type World = (column: ColumnName) => Float64Array;

export function observedIn(variables: Variables): World {
  return (name) => columnOf(variables, name);
}

export class Generator {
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

  private async transportAsPublished(
    { causes, shape, centre, scale, noise }: ColumnModel & Plain,
    columns: Float64Array[],
    start: Float64Array,
    direction: 'decode' | 'encode',
  ): Promise<Float64Array> {
    const parameters = this.session.parameters();
    const predict = noisePredictor(parameters, shape);
    parameters.load(noise);
    const data = {
      causes: hostColumns(straightInputs(causes, columns), start.length),
      values: hostArray(direction === 'decode' ? start : start.map((value) => (value - centre) / scale)),
    };
    const { end } = await this.session.predict(
      data,
      (batch) => ({ end: ddim(predict, batch.values, batch.causes, direction) }),
      256,
    );
    return Float64Array.from(end.values, (value) => (direction === 'encode' ? value : centre + scale * value));
  }

  private async transport(
    model: ColumnModel & (Continuous | Plain),
    world: World,
    start: Float64Array,
    direction: 'decode' | 'encode',
  ): Promise<Float64Array> {
    const { session } = this;
    const columns = model.causes.map(world);
    if ('noise' in model) return this.transportAsPublished(model, columns, start, direction);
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
