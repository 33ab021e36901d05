// Autoregressive decoding (section 4.6).
import * as tf from '@tensorflow/tfjs-core';
import { lackOfDose, type Panel } from '../../../data/panel.js';
import { normalQuantile } from '../../../stats/normal.js';
import type { Random } from '../../../stats/random.js';
import { tabulate } from '../../../stats/vector.js';
import type { RunContext } from '../../../tasks/context.js';
import { columnsOfHost, hostArray, type HostArray, type HostArrays } from '../../../tensor/host-array.js';
import type { SavedWeights } from '../../../tensor/parameters.js';
import { withSession, type Session } from '../../../tensor/session.js';
import type { Step, Tensors } from '../../../tensor/step.js';
import { averageOverDraws, pairedUniforms, settled, type Forecast, type Schedule } from '../forecasts.js';
import { codedRows, hasSlots, widthOf, writeSlot } from './coding.js';
import { actionOf, networkOf, partsOf, shifted, type Design } from './network.js';
import { multipleAt, type SpreadProfile } from './residuals.js';

/** It is part of the stored format. */
export interface Model extends Design {
  weights: SavedWeights;
  /** The spread of each decoded number about its forecast, in standard units, and its `Residuals` slopes. */
  noise: Record<'before' | 'after', number[]>;
  slopes?: Record<'before' | 'after', number[][]>;
  profiles?: Record<'before' | 'after', SpreadProfile[]>;
  /** Without it, where only numeric outcomes are forecast, their means are fed back, as in the paper. */
  drawsOutcomes?: boolean;
}

/** The step that is being decoded. */
interface Made {
  rows: Float32Array;
  means: Float64Array[];
  settle: (column: number, draws: Float64Array) => Float64Array;
}

const batch = 256;
const mostPaths = 20_000;

class Decoder {
  private readonly step: Step<'rows' | 'cut', 'before' | 'after'>;
  private readonly history: Float32Array;
  private readonly random: Random;

  constructor(
    private readonly session: Session,
    private readonly model: Model,
    private readonly panel: Panel,
    /** Whether values are drawn about their forecasts, or those are fed back as they are. */
    private readonly draws: boolean,
  ) {
    const parameters = session.parameters();
    const network = networkOf(parameters, model);
    parameters.load(model.weights);
    this.history = codedRows(model.coding, panel, panel.values, panel.rows);
    this.random = session.random('paths');
    this.step = session.step(({ rows, cut }: Tensors<'rows' | 'cut'>) => {
      const parts = partsOf(model.coding, rows);
      const { representation, latest } = network.represent(parts, cut);
      const isLast = tf.sub(parts.valid, shifted(parts.valid, -1));
      const [own, known, action, after] = [representation, latest, actionOf(parts), parts.after].map((all) =>
        tf.sum(tf.mul(all, isLast), 1),
      );
      const conditioned = network.condition(own, action);
      return {
        after: network.after(conditioned, known, action),
        before: network.next(conditioned, known, action, after),
      };
    });
  }

  async follow({ origins, treatments, known }: Schedule): Promise<Forecast> {
    const { model, panel } = this;
    const { coding } = model;
    const future: Float32Array[] = [];
    const forecast: Forecast = [];
    for (const [step, planned] of treatments.entries()) {
      const values = panel.columns.map(({ role }, column) => {
        if (role === 'treatment') return planned[panel.treatments.indexOf(column)];
        if (role !== 'static' && role !== 'clock') return undefined;
        return tabulate(origins.length, (i) => panel.values[column][origins[i]] + (role === 'clock' ? step + 1 : 0));
      });
      const rows = codedRows(coding, panel, values, origins.length);
      const means: Float64Array[] = [];
      const settle = (column: number, draws: Float64Array): Float64Array =>
        (values[column] = settled(
          draws,
          known?.[step][column],
          lackOfDose(panel, column, (own) => values[own]),
        ));
      const made = { rows, means, settle };
      if (hasSlots(coding, 'before')) this.decode('before', await this.run(origins, future, 'before'), made);
      future.push(rows);
      if (hasSlots(coding, 'after')) this.decode('after', await this.run(origins, future, 'after'), made);
      forecast.push(panel.outcomes.map((column) => means[column]));
    }
    return forecast;
  }

  /** Writes a group's values into the rows, and its forecasts into `means`. Each value's surprise moves the later forecasts. */
  private decode(group: 'before' | 'after', outputs: Float64Array[], { rows, means, settle }: Made): void {
    const { coding, noise, slopes, profiles, isPublished } = this.model;
    for (const slot of coding.slots.filter((own) => own.group === group)) {
      const { column, offset, width, centre, scale, isNumber } = slot;
      // Among drawn paths some are negative by the draws' doing, and a floor on each would bias their mean.
      const floor = slot.isNeverNegative && !this.draws && !isPublished ? 0 : -Infinity;
      const own = outputs
        .slice(offset, offset + width)
        .map((values) =>
          values.map((value) =>
            isNumber ? Math.max(centre + scale * value, floor) : Math.min(Math.max(value, 1e-6), 1),
          ),
        );
      means[column] = own[0];
      const uniforms = this.draws ? pairedUniforms(own[0].length, () => this.random.uniform()) : undefined;
      const drawn = uniforms?.map((uniform, i) => {
        if (isNumber) {
          const multiple = profiles ? multipleAt(profiles[group][offset], outputs[offset][i]) : 1;
          return own[0][i] + scale * multiple * noise[group][offset] * normalQuantile(uniform);
        }
        if (width === 1) return Number(uniform < own[0][i]);
        let left = uniform * own.reduce((total, probabilities) => total + probabilities[i], 0);
        return Math.max(
          own.findIndex((probabilities) => (left -= probabilities[i]) < 0),
          0,
        );
      });
      const values = settle(column, drawn ?? own[0]);
      writeSlot(coding, rows, slot, values);
      for (let j = offset; slopes && j < offset + width; j++) {
        const surprises = values.map(
          (value, i) => (width > 1 ? Number(value === j - offset) : (value - centre) / scale) - outputs[j][i],
        );
        for (let later = j + 1; later < outputs.length; later++)
          outputs[later] = outputs[later].map((value, i) => value + slopes[group][later][j] * surprises[i]);
      }
    }
  }

  /** One output at the last step of each path. A path longer than any in training keeps only its latest steps. */
  private async run(origins: Int32Array, future: Float32Array[], output: 'before' | 'after'): Promise<Float64Array[]> {
    const { panel, history, session } = this;
    const { window, coding } = this.model;
    const [width, size] = [widthOf(coding), coding.widths[output]];
    const all: HostArray = hostArray(new Float32Array(origins.length * size), [origins.length, size]);
    const inputs: HostArrays<'rows' | 'cut'> = {
      rows: hostArray(new Float32Array(batch * window * width), [batch, window, width]),
      cut: hostArray(new Float32Array(batch)),
    };
    const ahead = future.slice(-window);
    for (let first = 0; first < origins.length; first += batch) {
      if (session.isCheckpointDue()) await session.checkpoint(1, 'decoding');
      const count = Math.min(batch, origins.length - first);
      inputs.rows.values.fill(0);
      for (let i = 0; i < count; i++) {
        const [path, start] = [first + i, i * window * width];
        const kept = (inputs.cut.values[i] = Math.min(panel.position[origins[path]] + 1, window - ahead.length));
        inputs.rows.values.set(
          history.subarray((origins[path] + 1 - kept) * width, (origins[path] + 1) * width),
          start,
        );
        ahead.forEach((rows, step) =>
          inputs.rows.values.set(rows.subarray(path * width, (path + 1) * width), start + (kept + step) * width),
        );
      }
      all.values.set(
        this.step.run(inputs, session.random('unused'))[output].values.subarray(0, count * size),
        first * size,
      );
    }
    return columnsOfHost(all);
  }
}

/** Whether it follows random paths. Means that are fed back are right only where each step is linear in the last. */
export function drawsPaths({ coding, drawsOutcomes = false }: Model, panel: Panel): boolean {
  return (
    drawsOutcomes ||
    coding.slots.some(
      ({ group, column, isNumber }) =>
        (group === 'before' || group === 'after') && !(isNumber && panel.outcomes.includes(column)),
    )
  );
}

export async function forecast(model: Model, panel: Panel, schedule: Schedule, context: RunContext): Promise<Forecast> {
  const draws = drawsPaths(model, panel);
  const count = draws ? 2 * Math.min(Math.max(Math.round(mostPaths / 2 / schedule.origins.length), 2), 100) : 1;
  const { all } = await withSession(context, async (session) => {
    const decoder = new Decoder(session, model, panel, draws);
    return { all: await averageOverDraws(schedule, count, (part) => decoder.follow(part)) };
  });
  const isFloored = panel.outcomes.map(
    (column) =>
      model.drawsOutcomes && model.coding.slots.some((slot) => slot.column === column && slot.isNeverNegative),
  );
  return all.map((step) =>
    step.map((values, k) => (isFloored[k] ? values.map((value) => Math.max(value, 0)) : values)),
  );
}
