import { betweenTreatments, isForecast, type Panel } from '../../data/panel.js';
import { resolveOptions } from '../../model/options.js';
import type { RunContext } from '../../tasks/context.js';
import { counted, whole } from '../../wording/phrases.js';
import type { Descriptor } from '../descriptor.js';
import { caetc, gformula, msm } from './descriptors.js';
import type { Forecast, Schedule, TimeContext, TimeFit, TimeSample } from './forecasts.js';

const enoughForNetwork = { units: 1000, steps: 15 };
const mostSimulated = 10;

/** From the graph and the shape of the data, never from an answer. */
function choose({ panel, origins, plans }: TimeSample): [Descriptor<'time'>, string] {
  if (panel.columns.some(({ absorbing }) => absorbing))
    return [gformula, "the outcome ends a unit's rows, and the g-formula alone gives its cumulative risk."];
  const simulated = panel.columns.filter(isForecast);
  const length = panel.rows / origins.length;
  const hasMemory = simulated.some((own) => own.hasMemory);
  if (
    hasMemory &&
    !betweenTreatments(panel) &&
    origins.length >= enoughForNetwork.units &&
    length >= enoughForNetwork.steps
  )
    return [
      caetc,
      `a hidden variable carries the whole past forward, and ${counted(origins.length, 'unit')} of about ${whole(length)} steps are enough for a network to learn it.`,
    ];
  const isDiscrete = panel.treatments.every((column) => panel.columns[column].levels);
  if (simulated.length > mostSimulated && isDiscrete && plans[0].length < length / 2)
    return [
      msm,
      `the g-formula would need models of ${whole(simulated.length)} columns, and weights need only those of the treatment.`,
    ];
  return [
    gformula,
    hasMemory
      ? 'few variables need a model, and the histories are too few or too short for a network.'
      : 'the graph names the causes of each variable, so a regression for each is the most precise.',
  ];
}

export async function fit(sample: TimeSample, context: TimeContext<unknown>): Promise<TimeFit> {
  const [descriptor, reason] = choose(sample);
  const chosen = descriptor.name;
  const own = await (await descriptor.load()).fit(sample, { ...context, options: resolveOptions(descriptor.options) });
  return {
    ...own,
    chosen,
    notes: [`Chose ${chosen}: ${reason}`, ...(own.notes ?? [])],
    model: { chosen, model: own.model },
  };
}

export async function forecast(
  { chosen, model }: { chosen: string; model: never },
  panel: Panel,
  schedule: Schedule,
  context: RunContext,
): Promise<Forecast> {
  const descriptor = [msm, caetc].find(({ name }) => name === chosen) ?? gformula;
  return (await descriptor.load()).forecast(model, panel, schedule, context);
}
