// Models each covariate and outcome from its causes, then simulates them forward under a plan.
import { isForecast, lackOfDose, Paths, type Panel, type PanelColumn } from '../../data/panel.js';
import { writeName } from '../../model/names.js';
import type { OptionValues } from '../../model/options.js';
import { resampler } from '../../stats/folds.js';
import { Random } from '../../stats/random.js';
import { indicesWhere, mean, pick, sum, sumOver, tabulate } from '../../stats/vector.js';
import { runTasks } from '../../tasks/batch.js';
import { during, type RunContext, type TaskKind } from '../../tasks/context.js';
import { counted, listNames } from '../../wording/phrases.js';
import {
  averageOverDraws,
  pairedUniforms,
  partOf,
  scheduleOf,
  settled,
  type Forecast,
  type Schedule,
  type TimeContext,
  type TimeFit,
  type TimeSample,
} from './forecasts.js';
import type { gformulaOptions } from './options.js';
import { drawFrom, regressColumn, withSpread, type Regression } from './regressions.js';

/** It is part of the stored format. A column that is set, known or not needed has null. */
interface Model {
  regressions: (Regression | null)[];
}

/** Paths in all: for the answer, and for each resample. */
const paths = { answer: 100_000, resample: 2000 };

function simulate(
  { regressions }: Model,
  panel: Panel,
  { origins, treatments, known }: Schedule,
  random: Random,
): Forecast {
  const made = new Paths(panel, origins);
  // For an absorbing outcome: each path's chance of having had the event so far.
  const risks = panel.columns.map(
    ({ absorbing }, column) =>
      absorbing && pick(panel.values[column], origins).map((value) => Number(value === absorbing.final)),
  );
  return treatments.map((planned, step) => {
    const means: Float64Array[] = [];
    panel.treatments.forEach((column, k) => made.set(column, planned[k]));
    regressions.forEach((regression, column) => {
      if (!regression) return;
      const drawn = drawFrom(
        regression,
        made.inputsFor(panel.columns[column]),
        pairedUniforms(origins.length, () => random.uniform()),
      );
      const [{ absorbing }, risk] = [panel.columns[column], risks[column]];
      if (absorbing && risk) {
        // The models are of units that are still at risk, so every path goes on as one, and its hazards accumulate.
        made.set(column, drawn.draws.fill(absorbing.ongoing));
        means[column] = accumulate(risk, drawn.means, absorbing, known?.[step][column]);
        return;
      }
      const lacksDose = lackOfDose(panel, column, (own) => made.valuesOf({ column: own, lag: 0 }));
      made.set(column, settled(drawn.draws, known?.[step][column], lacksDose));
      means[column] = drawn.means;
    });
    made.advance();
    return panel.outcomes.map((column) => means[column]);
  });
}

/** Takes the risks one step on, and gives the outcome's means. A value that is known then takes the place of its risk. */
function accumulate(
  risks: Float64Array,
  means: Float64Array,
  { ongoing, final }: NonNullable<PanelColumn['absorbing']>,
  known: Float64Array | undefined,
): Float64Array {
  return means.map((own, path) => {
    const hazard = (own - ongoing) / (final - ongoing);
    const risk = risks[path] + (1 - risks[path]) * hazard;
    risks[path] = known && !Number.isNaN(known[path]) ? Number(known[path] === final) : risk;
    return ongoing + (final - ongoing) * risk;
  });
}

/** Every plan meets the same draws. */
export function forecast(model: Model, panel: Panel, schedule: Schedule, context: RunContext): Promise<Forecast> {
  const draws = 2 * Math.min(Math.max(Math.round(paths.answer / 2 / schedule.origins.length), 5), 250);
  const random = new Random(context.seed, 'paths');
  return averageOverDraws(schedule, draws, async (part) => {
    await context.checkpoint(0.3, 'simulating');
    return simulate(model, panel, part, random);
  });
}

type Fitted = (ReturnType<typeof regressColumn> | undefined)[];

/** A column that no step reads again gives only its mean, so its spread does not matter. */
export function fitColumn(panel: Panel, place: number, isLinear: boolean): Fitted[number] {
  if (!isForecast(panel.columns[place])) return undefined;
  const own = regressColumn(panel, place, isLinear);
  const isRead = panel.columns.some(({ causes }) => causes.some(({ column }) => column === place));
  return isRead ? withSpread(own, pick(panel.values[place], own.rows)) : own;
}

/** The share of a straight fit's squared error that curved terms must remove, for it to count as wrong. */
const leastGain = 0.02;

function describeCurved(panel: Panel, fitted: Fitted): string[] {
  const curved = panel.columns.filter((_, place) => {
    const straight = fitted[place];
    if (!straight) return false;
    const observed = pick(panel.values[place], straight.rows);
    const [ofStraight, ofCurved] = [straight, regressColumn(panel, place, false)].map(({ regression }) => {
      const { means } = drawFrom(regression, straight.inputs, new Float64Array(observed.length));
      return sumOver(observed.length, (row) => (observed[row] - means[row]) ** 2);
    });
    return ofCurved < (1 - leastGain) * ofStraight;
  });
  return curved.length > 0
    ? [
        `The data bend away from a straight model of ${listNames(curved.map(({ label }) => label))}, which biases the forecast. Remove model: linear.`,
      ]
    : [];
}

interface Resampling {
  sample: Omit<TimeSample, 'leaves' | 'hasDropout'>;
  isLinear: boolean;
  forecasts: Forecast[];
  seed: number;
}

/** Another process fits the regressions again, and this one need not. */
const alreadyFitted = new WeakMap<Resampling, Fitted>();

/**
 * Gives the change in each plan's mean, by step and outcome. A resample moves each regression by one Newton step
 * (Andrews, 2002). That is measured on a few paths, whose draws stay the same, and the units' weights on the full forecast.
 */
export const resampleTask: TaskKind<Resampling, number[][][]> = {
  name: 'course resample',
  noun: 'resample',
  isKept: true,
  prepare(shared) {
    const {
      sample: { panel, origins, plans, clusters },
      isLinear,
      forecasts,
      seed,
    } = shared;
    const fitted = alreadyFitted.get(shared) ?? panel.columns.map((_, place) => fitColumn(panel, place, isLinear));
    const some = Int32Array.from(
      new Random(seed, 'origins').shuffle(indicesWhere(origins.length)).subarray(0, paths.resample / 2),
      (i) => origins[i],
    );
    const schedules = plans.map((plan) =>
      partOf(scheduleOf(plan, some), 0, some.length, 2 * Math.ceil(paths.resample / 2 / some.length)),
    );
    const meansUnder = (regressions: Model['regressions']): number[][][] =>
      schedules.map((schedule) =>
        simulate({ regressions }, panel, schedule, new Random(seed, 'resampled paths')).map((step) => step.map(mean)),
      );
    const centre = meansUnder(fitted.map((own) => own?.regression ?? null));
    const resample = resampler(panel.rows, clusters);
    return (index) => {
      const counts = resample(new Random(seed, 'resample', index));
      const moved = meansUnder(
        fitted.map((own) =>
          own
            ? { ...own.regression, coefficients: own.glms.map((glm) => glm.reweighted(pick(counts, own.rows))) }
            : null,
        ),
      );
      const weights = pick(counts, origins);
      const total = sum(weights) || 1;
      return forecasts.map((own, plan) =>
        own.map((outcomes, step) =>
          outcomes.map((values, k) => {
            const level = mean(values);
            return (
              moved[plan][step][k] -
              centre[plan][step][k] +
              sumOver(values.length, (unit) => weights[unit] * (values[unit] - level)) / total
            );
          }),
        ),
      );
    };
  },
};

export async function fit(
  { panel, origins, plans, clusters, hasDropout }: TimeSample,
  context: TimeContext<OptionValues<typeof gformulaOptions>>,
): Promise<TimeFit> {
  const { options, seed } = context;
  const isLinear = options.model === 'linear';
  const fitted: Fitted = [];
  for (const place of panel.columns.keys()) {
    await context.checkpoint((0.3 * place) / panel.columns.length, 'fitting');
    fitted.push(fitColumn(panel, place, isLinear));
  }
  const model: Model = { regressions: fitted.map((own) => own?.regression ?? null) };
  const forecasts: Forecast[] = [];
  for (const plan of plans) forecasts.push(await forecast(model, panel, scheduleOf(plan, origins), context));

  const resampling = { sample: { panel, origins, plans, clusters }, isLinear, forecasts, seed };
  alreadyFitted.set(resampling, fitted);
  const outputs = await runTasks(resampleTask, resampling, options.resamples, during(context, 0.3, 1));
  const replicates = forecasts.map((own, plan) =>
    own.map((outcomes, step) => outcomes.map((_, k) => Float64Array.from(outputs, (moved) => moved[plan][step][k]))),
  );
  const deviationsOf = (values: Float64Array): Float64Array => {
    const level = mean(values);
    return tabulate(values.length, (i) => (values[i] - level) / Math.sqrt(values.length - 1));
  };
  const remembering = panel.columns
    .filter((column, place) => column.hasMemory && fitted[place])
    .map(({ label }) => label);
  return {
    model,
    forecasts,
    deviations: replicates.map((own) => own.map((step) => step.map(deviationsOf))),
    warnings: isLinear ? describeCurved(panel, fitted) : [],
    notes: [
      ...panel.columns.flatMap(({ label, absorbing }, column) => {
        if (!absorbing) return [];
        const already = origins.filter((row) => panel.values[column][row] === absorbing.final).length;
        const before =
          already > 0 ? ` That includes ${counted(already, 'unit')} whose event came before the plans start.` : '';
        return `${writeName(label)} is absorbing, so its mean at a step is cumulative: it counts every event up to then.${before}`;
      }),
      ...(remembering.length > 0
        ? [
            `A hidden variable ties ${listNames(remembering)} to the whole past, which two steps and the running means stand in for.`,
          ]
        : []),
      ...(hasDropout ? ['The g-formula needs no weights for drop-out that depends on the observed history.'] : []),
    ],
  };
}
