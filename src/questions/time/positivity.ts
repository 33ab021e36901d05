// Plans that few units follow, and forecasts that leave the data.
import { stretchGoesOn, type Panel } from '../../data/panel.js';
import type { Forecast, TimeSample } from '../../estimators/time/forecasts.js';
import { discreteValuesOf, probabilitiesOf, regressColumn, rowsToModel } from '../../estimators/time/regressions.js';
import type { Question } from '../../model/analysis.js';
import { findingAt, InputError, type Finding } from '../../model/finding.js';
import { writeLiteral, writeName } from '../../model/names.js';
import { Random } from '../../stats/random.js';
import { mean, rangeOf, sumOver, variance, withoutMissing } from '../../stats/vector.js';
import { counted, listOf, percent, whole } from '../../wording/phrases.js';
import type { TimeCohort } from './cohort.js';

const fewFollowers = { count: 10, share: 0.01 };
const mostRows = 30_000;
/** A continuous treatment follows a plan when it is within this many standard deviations of it. */
const nearness = 0.25;

/** For each plan and step: how many units have some stretch whose treatments are the plan's up to that step. */
export function followersOf({ sample: { panel, plans }, rows, timeline }: TimeCohort): number[][] {
  const tolerances = panel.treatments.map((column) =>
    discreteValuesOf(panel.columns[column], panel.values[column])
      ? 0
      : nearness * Math.sqrt(variance(panel.values[column])),
  );
  const follows = (row: number, planned: number[]): boolean =>
    panel.treatments.every((column, k) => Math.abs(panel.values[column][row] - planned[k]) <= tolerances[k]);
  return plans.map((plan) => {
    const reached = new Map<number, number>();
    for (let row = 0; row < panel.rows; row++) {
      let steps = 0;
      while (steps < plan.length && stretchGoesOn(panel, row, steps) && follows(row + steps, plan[steps])) steps++;
      const unit = timeline.units[rows[row]];
      reached.set(unit, Math.max(reached.get(unit) ?? 0, steps));
    }
    return plan.map((_, step) => [...reached.values()].filter((steps) => steps > step).length);
  });
}

/** For each treatment and value: the share of the histories after which it all but never happens. */
function scarcitiesIn(panel: Panel): Map<number, number>[] {
  return panel.treatments.map((column) => {
    try {
      const rows = new Random(1, 'histories').shuffle(rowsToModel(panel, column)).subarray(0, mostRows);
      const { regression, inputs } = regressColumn(panel, column, true, rows);
      if (!('values' in regression)) return new Map<number, number>();
      return new Map(
        probabilitiesOf(regression, inputs, rows.length).map((probabilities, k) => {
          const threshold = 0.04 * Math.min(mean(probabilities), 0.5);
          return [
            regression.values[k],
            sumOver(rows.length, (row) => Number(probabilities[row] < threshold)) / rows.length,
          ];
        }),
      );
    } catch (error) {
      if (error instanceof InputError) return new Map<number, number>();
      throw error;
    }
  });
}

export interface PlanSupport {
  followers: number[][];
  scarcities: Map<number, number>[];
}

export function assessPlans(cohort: TimeCohort): PlanSupport {
  return { followers: followersOf(cohort), scarcities: scarcitiesIn(cohort.sample.panel) };
}

function describeScarcity({ panel }: TimeSample, plan: number[][], scarcities: PlanSupport['scarcities']): string[] {
  return panel.treatments.flatMap((column, k) => {
    const { label, levels } = panel.columns[column];
    return [...new Set(plan.map((step) => step[k]))].flatMap((value) => {
      const share = scarcities[k].get(value) ?? 0;
      return share < 0.02
        ? []
        : `After ${percent(share)} of the histories, ${writeName(label)} = ${writeLiteral(levels?.[value] ?? value)} all but never happens.`;
    });
  });
}

export function plansShouldBeFollowed(
  { estimate }: Question,
  { sample, planNames }: TimeCohort,
  { followers, scarcities }: PlanSupport,
): Finding[] {
  const units = sample.origins.length;
  return sample.plans.flatMap((plan, p) => {
    const scarce = describeScarcity(sample, plan, scarcities);
    if (
      scarce.length === 0 &&
      followers[p][plan.length - 1] >= Math.max(fewFollowers.count, fewFollowers.share * units)
    )
      return [];
    const counts = listOf(followers[p].map((count, step) => `${whole(count)} at step ${step + 1}`));
    const message = [
      `Of ${counted(units, 'unit')}, the plan ${writeName(planNames[p])} is ever followed by ${counts}.`,
      ...scarce,
      'The answer leans on extrapolation there. Shorten the horizon, or ask about a plan nearer to practice.',
    ];
    return [
      findingAt('positivity-sequential', message.join(' '), estimate.plans.at(p) ?? { span: estimate.questionSpan }),
    ];
  });
}

/** A warning for each plan and outcome whose mean goes where no single row has been. */
export function describeStrays({ sample: { panel }, planNames }: TimeCohort, forecasts: Forecast[]): string[] {
  return panel.outcomes.flatMap((column, outcome) => {
    const [low, high] = rangeOf(withoutMissing(panel.values[column]));
    const slack = 1e-6 * (high - low);
    return forecasts.flatMap((steps, plan) => {
      const means = steps.map((step) => mean(step[outcome]));
      const step = means.findIndex((value) => value < low - slack || value > high + slack);
      return step < 0
        ? []
        : `Under ${writeName(planNames[plan])}, the mean of ${writeName(panel.columns[column].variable)} at step ${step + 1} is ${means[step] < low ? 'below' : 'above'} every value in the data, so it rests on extrapolation. Shorten the horizon, or ask about a plan nearer to practice.`;
    });
  });
}
