// What an estimator of trajectories is given, and gives.
import type { Panel } from '../../data/panel.js';
import type { Clusters } from '../../stats/errors.js';
import { tabulate } from '../../stats/vector.js';
import type { RunContext } from '../../tasks/context.js';
import type { Answer } from '../answer.js';

/** Treatments to give after some rows. */
export interface Schedule {
  origins: Int32Array;
  /** For each step, and each treatment: a value for each origin. */
  treatments: Float64Array[][];
  /** The same for each column: the values that need no forecast, and NaN for the others. */
  known?: Float64Array[][];
}

/** For each step, and each outcome: a value for each origin. */
export type Forecast = Float64Array[][];

export interface TimeSample {
  panel: Panel;
  /** The row of each unit that the plans follow. */
  origins: Int32Array;
  /** For each plan, step and treatment: a number, or the code of a level. */
  plans: number[][][];
  /** By row: its unit or, if there are clusters, that unit's cluster. */
  clusters: Clusters;
  /** 1 for a row after which its unit leaves early, or has a gap. */
  leaves: Uint8Array;
  /** Whether any of those is drop-out, and not an event such as death. */
  hasDropout: boolean;
}

export interface TimeFit extends Omit<Answer, 'value' | 'se'> {
  /** One for each plan. */
  forecasts: Forecast[];
  /** For each plan, step and outcome: a vector whose length is the mean's standard error. Those of a difference subtract. */
  deviations?: Float64Array[][][];
  warnings?: string[];
  /** Plain data and typed arrays, for `forecast`. */
  model: object;
}

export type TimeContext<Options> = RunContext & { options: Options };

export interface TimeEstimator<Options> {
  fit: (sample: TimeSample, context: TimeContext<Options>) => Promise<TimeFit>;
  /** It may give fewer steps than it is asked for. */
  forecast: (model: never, panel: Panel, schedule: Schedule, context: RunContext) => Forecast | Promise<Forecast>;
}

export function scheduleOf(plan: number[][], origins: Int32Array): Schedule {
  return { origins, treatments: plan.map((step) => step.map((value) => new Float64Array(origins.length).fill(value))) };
}

/** Some of a schedule's origins, each `times` times in a row. */
export function partOf({ origins, treatments, known }: Schedule, first: number, count: number, times = 1): Schedule {
  const length = Math.min(count, origins.length - first) * times;
  const from = (i: number): number => first + Math.floor(i / times);
  const repeated = (step: Float64Array[]): Float64Array[] =>
    step.map((values) => tabulate(length, (i) => values[from(i)]));
  return {
    origins: Int32Array.from({ length }, (_, i) => origins[from(i)]),
    treatments: treatments.map(repeated),
    known: known?.map(repeated),
  };
}

/** The values of a column on each path: those that are known, 0 for no dose, and else the draws. */
export function settled(
  draws: Float64Array,
  known: Float64Array | undefined,
  lacksDose: (path: number) => boolean,
): Float64Array {
  return draws.map((draw, i) => (lacksDose(i) ? 0 : known && !Number.isNaN(known[i]) ? known[i] : draw));
}

/** Follows `draws` paths from each origin, a few thousand at a time, and averages them. */
export async function averageOverDraws(
  schedule: Schedule,
  draws: number,
  follow: (part: Schedule) => Forecast | Promise<Forecast>,
): Promise<Forecast> {
  const { length } = schedule.origins;
  const atOnce = Math.ceil(8192 / draws);
  const total: Forecast = [];
  for (let first = 0; first < length; first += atOnce) {
    (await follow(partOf(schedule, first, atOnce, draws))).forEach((outcomes, step) =>
      outcomes.forEach((values, outcome) => {
        const own = ((total[step] ??= [])[outcome] ??= new Float64Array(length));
        for (let i = 0; i < values.length; i++) own[first + Math.floor(i / draws)] += values[i] / draws;
      }),
    );
  }
  return total;
}

/** Uniform draws in opposite pairs, which cancel what is linear in them. */
export function pairedUniforms(count: number, uniform: () => number): Float64Array {
  let last = 0;
  return tabulate(count, (i) => (i % 2 === 0 ? (last = uniform()) : 1 - last));
}
