// A history-adjusted marginal structural model: for each step ahead, a weighted regression of the outcome on the plan
// and on what was known before it began.
import { encoded, Paths, type Panel } from '../../data/panel.js';
import { InputError } from '../../model/finding.js';
import { writeName } from '../../model/names.js';
import type { OptionValues } from '../../model/options.js';
import { totalsByCluster } from '../../stats/errors.js';
import { Glm } from '../../stats/glm.js';
import type { Matrix } from '../../stats/matrix.js';
import { chooseProducts, designFor, straightBasis, type ProductBasis } from '../../stats/products.js';
import { quantileOf } from '../../stats/quantiles.js';
import { sigmoid } from '../../stats/sigmoid.js';
import { indicesWhere, isConstant, mean, pick, tabulate } from '../../stats/vector.js';
import { effectiveSampleSize, largestShareOf } from '../../stats/weights.js';
import { counted, percent, whole } from '../../wording/phrases.js';
import {
  scheduleOf,
  type Forecast,
  type Schedule,
  type TimeContext,
  type TimeFit,
  type TimeSample,
} from './forecasts.js';
import type { msmOptions } from './options.js';
import { recordingWeights, summaryOf, windowsOf, type Windows } from './weights.js';

type Options = OptionValues<typeof msmOptions>;

/** It is part of the stored format: a regression for each step and outcome. */
interface Model {
  steps: { basis: ProductBasis; coefficients: Float64Array; isBinary: boolean }[][];
}

const fewEffectiveRows = { share: 0.05, count: 50 };

function designUnder(basis: ProductBasis, panel: Panel, { origins, treatments }: Schedule, step: number): Matrix {
  const planned = treatments
    .slice(0, step + 1)
    .flatMap((own) => own.flatMap((values, k) => encoded(panel.columns[panel.treatments[k]], values)));
  return designFor(basis, [...planned, ...new Paths(panel, origins).inputsFor(summaryOf(panel))], origins.length);
}

export function forecast({ steps }: Model, panel: Panel, schedule: Schedule): Forecast {
  return steps.slice(0, schedule.treatments.length).map((outcomes, step) =>
    outcomes.map(({ basis, coefficients, isBinary }) => {
      const scores = designUnder(basis, panel, schedule, step).times(coefficients);
      return isBinary ? scores.map(sigmoid) : scores;
    }),
  );
}

/** Errors are sandwiches by unit that take the weights as known, which errs on the wide side. */
export async function fit(sample: TimeSample, context: TimeContext<Options>): Promise<TimeFit> {
  const { panel, origins, plans, clusters, hasDropout } = sample;
  const horizon = plans[0].length;
  const all = windowsOf(sample, summaryOf(panel), context.options.model === 'linear');
  const fits: ReturnType<typeof fitStep>[][] = [];
  while (fits.length < horizon) {
    await context.checkpoint(fits.length / horizon, `step ${fits.length + 1}`);
    const windows = all.next().value ?? undefined;
    fits.push(panel.outcomes.map((column) => fitStep(panel, column, fits.length + 1, windows, context.options)));
  }
  const model: Model = {
    steps: fits.map((step) =>
      step.map(({ basis, glm, isBinary }) => ({ basis, coefficients: glm.coefficients, isBinary })),
    ),
  };
  const schedules = plans.map((plan) => scheduleOf(plan, origins));
  const forecasts = schedules.map((schedule) => forecast(model, panel, schedule));
  const deviations = schedules.map((schedule, plan) =>
    fits.map((outcomes, step) =>
      outcomes.map(({ basis, glm, rows, isBinary }, k) => {
        const values = forecasts[plan][step][k];
        const slopes = values.map((value) => (isBinary ? value * (1 - value) : 1) / values.length);
        const contributions = new Float64Array(panel.rows);
        glm
          .influenceOn(designUnder(basis, panel, schedule, step).transposeTimes(slopes))
          .forEach((own, i) => (contributions[rows[i]] += own));
        const level = mean(values);
        values.forEach((value, i) => (contributions[origins[i]] += (value - level) / values.length));
        return totalsByCluster(contributions, clusters);
      }),
    ),
  );
  const [{ weights }] = fits[horizon - 1];
  const effectiveRows = effectiveSampleSize(weights);
  const largestShare = largestShareOf(weights);
  const isThin =
    effectiveRows <
    Math.max(fewEffectiveRows.share * weights.length, Math.min(fewEffectiveRows.count, weights.length / 2));
  return {
    model,
    forecasts,
    deviations,
    weights: { effectiveRows, largestShare },
    metrics: { meanWeight: mean(weights) },
    notes: hasDropout ? ['The weights allow for drop-out.'] : [],
    warnings: isThin
      ? [
          `At step ${horizon} its weights leave an effective sample size of ${whole(effectiveRows)} in ${counted(weights.length, 'window')}, and one holds ${percent(largestShare)} of them. The answer may be biased, and its interval too narrow. Shorten the horizon, or use gformula.`,
        ]
      : [],
  };
}

function fitStep(
  panel: Panel,
  column: number,
  step: number,
  windows: Windows | undefined,
  { model, truncate }: Options,
): { basis: ProductBasis; glm: Glm; rows: Int32Array; weights: Float64Array; isBinary: boolean } {
  const { origins = new Int32Array(), treatments = [], weights: all = new Float64Array() } = windows ?? {};
  const { label, levels } = panel.columns[column];
  const seen = indicesWhere(origins.length, (i) => !Number.isNaN(panel.values[column][origins[i] + step]));
  const rows = Int32Array.from(seen, (i) => origins[i]);
  const planned = treatments.map((values) => pick(values, seen));
  const everywhere = [...treatments, ...new Paths(panel, origins).inputsFor(summaryOf(panel))];
  const inputs = everywhere.map((values) => pick(values, seen));
  if (rows.length < 2 * inputs.length + 10 || planned.some(isConstant))
    throw new InputError(
      'estimator-mismatch',
      `To see ${counted(step, 'step')} ahead it needs windows of that length with each treatment, and with ${writeName(label)} at their end. The data have ${whole(rows.length)}. Shorten the horizon, or use gformula.`,
    );
  const recorded = recordingWeights(
    panel,
    column,
    origins.map((row) => row + step),
    everywhere,
    model === 'linear',
  );
  const own = tabulate(seen.length, (i) => all[seen[i]] * recorded[seen[i]]);
  const cap = quantileOf(own.toSorted(), 1 - truncate);
  const weights = own.map((weight) => Math.min(weight, cap));
  const observed = tabulate(rows.length, (i) => panel.values[column][rows[i] + step]);
  const family = levels ? 'logistic' : 'linear';
  const basis = model === 'linear' ? straightBasis(inputs) : chooseProducts(inputs, observed, family, weights);
  const glm = new Glm(designFor(basis, inputs, rows.length), observed, family, { include: weights });
  if (planned.some((_, j) => glm.redundant.includes(j + 1)))
    throw new InputError(
      'estimator-mismatch',
      `In windows of ${counted(step, 'step')}, one treatment fixes another, so their effects cannot be told apart. Use gformula.`,
    );
  return { basis, glm, rows, weights, isBinary: levels !== undefined };
}
