// Where the paper's way of decoding biases a forecast.
import type { Panel } from '../../../data/panel.js';
import { mean } from '../../../stats/vector.js';
import type { RunContext } from '../../../tasks/context.js';
import { listNames, rounded } from '../../../wording/phrases.js';
import { scheduleOf, type Forecast, type TimeSample } from '../forecasts.js';
import type { Coding } from './coding.js';
import { drawsPaths, forecast, type Model } from './decoding.js';

export function describeCutoff({ slots }: Coding, { columns }: Panel): string[] {
  const unknown = slots.filter(
    ({ group, column }) =>
      group.startsWith('cut') && columns[column].affectsOutcome && columns[column].affectsTreatment,
  );
  return unknown.length > 0
    ? [
        `With covariates: cutoff, future values of ${listNames(unknown.map(({ column }) => columns[column].label))} are unknown to the network, so they confound its forecast. Write covariates: auto.`,
      ]
    : [];
}

/** In standard deviations of the outcome. */
const leastGap = 0.1;

/** Compares forecasts from means that were fed back with those from random paths. */
export async function describeFeedback(
  model: Model,
  { panel, origins, plans }: TimeSample,
  forecasts: Forecast[],
  context: RunContext,
): Promise<string[]> {
  if (drawsPaths(model, panel)) return [];
  const { scale = 1 } = model.coding.slots.find(({ column }) => column === panel.outcomes[0]) ?? {};
  for (const [p, plan] of plans.entries()) {
    const drawn = await forecast({ ...model, drawsOutcomes: true }, panel, scheduleOf(plan, origins), context);
    for (const [step, [values]] of drawn.entries()) {
      const [own, other] = [forecasts[p][step][0], values].map(mean);
      if (Math.abs(own - other) > leastGap * scale)
        return [
          `The paper's recipe feeds each step's mean into the next, which is biased here: at step ${step + 1} it gives ${rounded(own, 3)}, where random paths give ${rounded(other, 3)}. Remove recipe: paper.`,
        ];
    }
  }
  return [];
}
