// Where its way of decoding biases a forecast, or it has too little to learn from.
import type { Panel } from '../../../data/panel.js';
import { mean, sum, variance, withoutMissing } from '../../../stats/vector.js';
import type { RunContext } from '../../../tasks/context.js';
import { counted, listNames, rounded } from '../../../wording/phrases.js';
import { scheduleOf, type Forecast, type TimeSample } from '../forecasts.js';
import { fitColumn, forecast as byRegressions } from '../gformula.js';
import { regressColumn } from '../regressions.js';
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

/** A covariate is drawn with a spread that follows its level alone. The g-formula shows whether what else moves it matters. */
export async function describeSpreads({ panel, origins, plans }: TimeSample, context: RunContext): Promise<string[]> {
  const changing = [...panel.columns.keys()].filter(
    (place) => !panel.outcomes.includes(place) && 'spread' in (fitColumn(panel, place, true)?.regression ?? {}),
  );
  if (changing.length === 0) return [];
  const regressions = panel.columns.map((_, place) => fitColumn(panel, place, false)?.regression ?? null);
  const plain = regressions.map((own, place) =>
    changing.includes(place) ? regressColumn(panel, place, false).regression : own,
  );
  const scale = Math.sqrt(variance(withoutMissing(panel.values[panel.outcomes[0]])));
  for (const plan of plans) {
    const schedule = scheduleOf(plan, origins.subarray(0, 1000));
    const ends: number[] = [];
    for (const own of [regressions, plain])
      ends.push(mean((await byRegressions({ regressions: own }, panel, schedule, context)).at(-1)?.[0] ?? []));
    if (Math.abs(ends[0] - ends[1]) > (leastGap / 2) * scale)
      return [
        `The spread of ${listNames(changing.map((place) => panel.columns[place].label))} changes with its causes, and the outcome bends in it, which these draws may miss. Use gformula, which models that spread.`,
      ];
  }
  return [];
}

/** With fewer steps than this a network has hardly left its start; with fewer events, its forecast varies as much as an effect. */
const fewest = { steps: 200, events: 100 };

export function describeScarcity({ columns, values, outcomes: [outcome] }: Panel, steps: number): string[] {
  const known = withoutMissing(values[outcome]);
  const events = columns[outcome].levels ? Math.min(sum(known), known.length - sum(known)) : Infinity;
  return [
    ...(steps < fewest.steps
      ? [`It trained for only ${counted(steps, 'step')}, which is too few to learn an effect. Raise steps.`]
      : []),
    ...(events < fewest.events
      ? [`The outcome has ${counted(events, 'event')}, too few for a network. Use gformula, which gives an interval.`]
      : []),
  ];
}
