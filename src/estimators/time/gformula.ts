// Models each covariate and outcome from its causes, then simulates them forward under a plan.
import { isVarying, Paths, type Panel } from '../../data/panel.js';
import type { RunContext } from '../../model/backends.js';
import type { OptionValues } from '../../model/options.js';
import { listNames } from '../../model/wording.js';
import { resampler } from '../../stats/folds.js';
import { Random } from '../../stats/random.js';
import { indicesWhere, mean, pick, sum, sumOver, tabulate } from '../../stats/vector.js';
import type { gformulaOptions } from './descriptors.js';
import {
  averageOverDraws,
  pairedUniforms,
  partOf,
  scheduleOf,
  type Forecast,
  type Schedule,
  type TimeContext,
  type TimeFit,
  type TimeSample,
} from './forecasts.js';
import { drawFrom, regressColumn, type Regression } from './regressions.js';

/** It is part of the stored format. A column that is set, known or not needed has null. */
interface Model {
  regressions: (Regression | null)[];
}

/** Paths in all: for the answer, and for each resample. */
const paths = { answer: 100_000, resample: 2000 };

function simulate({ regressions }: Model, panel: Panel, { origins, treatments }: Schedule, random: Random): Forecast {
  const made = new Paths(panel, origins);
  return treatments.map((planned) => {
    const means: Float64Array[] = [];
    panel.treatments.forEach((column, k) => made.set(column, planned[k]));
    regressions.forEach((regression, column) => {
      if (!regression) return;
      const drawn = drawFrom(
        regression,
        made.inputsFor(panel.columns[column]),
        pairedUniforms(origins.length, () => random.uniform()),
      );
      made.set(column, drawn.draws);
      means[column] = drawn.means;
    });
    made.advance();
    return panel.outcomes.map((column) => means[column]);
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

export async function fit(
  { panel, origins, plans, clusters, leaves }: TimeSample,
  context: TimeContext<OptionValues<typeof gformulaOptions>>,
): Promise<TimeFit> {
  const { options, seed } = context;
  const fitted: (ReturnType<typeof regressColumn> | undefined)[] = [];
  for (const [place, column] of panel.columns.entries()) {
    await context.checkpoint((0.3 * place) / panel.columns.length, 'fitting');
    const isModelled = isVarying(column) && column.role !== 'treatment' && column.affectsOutcome;
    fitted.push(isModelled ? regressColumn(panel, place, options.model === 'linear') : undefined);
  }
  const model: Model = { regressions: fitted.map((own) => own?.regression ?? null) };
  const forecasts: Forecast[] = [];
  for (const plan of plans) forecasts.push(await forecast(model, panel, scheduleOf(plan, origins), context));

  // A resample moves each regression by one Newton step (Andrews, 2002). Its effect is measured on a few paths, whose draws
  // stay the same, and that of the units' weights on the full forecast.
  const some = Int32Array.from(
    new Random(seed, 'origins').shuffle(indicesWhere(origins.length)).subarray(0, paths.resample / 2),
    (i) => origins[i],
  );
  const schedules = plans.map((plan) =>
    partOf(scheduleOf(plan, some), 0, some.length, 2 * Math.ceil(paths.resample / 2 / some.length)),
  );
  const meansUnder = (own: Model): number[][][] =>
    schedules.map((schedule) =>
      simulate(own, panel, schedule, new Random(seed, 'resampled paths')).map((step) => step.map(mean)),
    );
  const centre = meansUnder(model);
  const replicates = forecasts.map((own) => own.map((step) => step.map(() => new Float64Array(options.resamples))));
  const resample = resampler(panel.rows, clusters);
  for (let i = 0; i < options.resamples; i++) {
    await context.checkpoint(0.3 + (0.7 * i) / options.resamples, 'resampling');
    const counts = resample(new Random(seed, 'resample', i));
    const moved = meansUnder({
      regressions: fitted.map((own) =>
        own ? { ...own.regression, coefficients: own.glms.map((glm) => glm.reweighted(pick(counts, own.rows))) } : null,
      ),
    });
    const weights = pick(counts, origins);
    const total = sum(weights) || 1;
    forecasts.forEach((own, plan) =>
      own.forEach((outcomes, step) =>
        outcomes.forEach((values, k) => {
          const level = mean(values);
          replicates[plan][step][k][i] =
            moved[plan][step][k] -
            centre[plan][step][k] +
            sumOver(values.length, (unit) => weights[unit] * (values[unit] - level)) / total;
        }),
      ),
    );
  }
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
    notes: [
      ...(remembering.length > 0
        ? [
            `A hidden variable ties ${listNames(remembering)} to the whole past, which two steps and the running means stand in for.`,
          ]
        : []),
      ...(leaves.includes(1)
        ? ['The g-formula needs no weights for drop-out that depends on the observed history.']
        : []),
    ],
  };
}
