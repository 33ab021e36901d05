// One estimator on a trajectory.
import { loadAs } from '../../estimators/descriptor.js';
import type { TimeFit } from '../../estimators/time/forecasts.js';
import { InputError } from '../../model/finding.js';
import type { Literal } from '../../model/model.js';
import { writeName } from '../../model/names.js';
import { reported, type Range } from '../../stats/inference/contrasts.js';
import { dot, mean, variance } from '../../stats/vector.js';
import { csvOf } from '../../wording/csv.js';
import { counted, percent } from '../../wording/phrases.js';
import type { Fits, FitSetting, Fitting } from '../kind-contract.js';
import { describeTimeGaps } from './checks.js';
import type { TimeCohort } from './cohort.js';
import { describeStrays, followersOf } from './positivity.js';
import type { PlanDifference, TimeFields, TrajectoryPoint, UnitView } from './result.js';
import type { TimeKept } from './stored.js';
import type { PlanTruth } from './truth.js';

const mostShownSteps = 120;

export async function fit(
  { descriptor, cohort, truth }: Fitting<TimeCohort, PlanTruth>,
  setting: FitSetting,
): Promise<Fits<TimeFields, TimeKept>> {
  const estimator = await loadAs('time', descriptor);
  const { sample, planNames, timeline, rows, dropouts } = cohort;
  const { panel, origins, plans } = sample;
  const { forecasts, deviations, model, warnings, notes = [], ...answer } = await estimator.fit(sample, setting);
  if (!forecasts.flat(2).every((values) => values.every(Number.isFinite)))
    throw new InputError(
      'run-failed',
      'a unit has no finite forecast. Shorten the horizon, or look for extreme values.',
    );
  const outcomes = panel.outcomes.map((column) => panel.columns[column]);
  const degreesOfFreedom = sample.clusters.count - 1;

  const rangeOf = (outcome: number, isDifference: boolean): Range | undefined =>
    outcomes[outcome].levels && [isDifference ? -1 : 0, 1];

  /** A plan's mean at one step, less that of any other. */
  const measure = (
    step: number,
    outcome: number,
    plan: number,
    against?: number,
  ): Pick<PlanDifference, 'value' | 'se' | 'interval' | 'truth'> & { truthError?: number } => {
    const of = (all: Float64Array[][][]): Float64Array =>
      against === undefined
        ? all[plan][step][outcome]
        : all[plan][step][outcome].map((value, i) => value - all[against][step][outcome][i]);
    const value = mean(of(forecasts));
    const se = deviations ? Math.sqrt(dot(of(deviations), of(deviations))) : null;
    const range = rangeOf(outcome, against !== undefined);
    const known = truth?.outcomes && of(truth.outcomes);
    return {
      ...reported({ value, se, degreesOfFreedom }, range),
      ...(known && { truth: mean(known), truthError: Math.sqrt(variance(known) / known.length) }),
    };
  };
  const everywhere = <Item>(itemsAt: (plan: number, step: number, outcome: number) => Item[]): Item[] =>
    outcomes.flatMap((_, outcome) =>
      plans.flatMap((steps, plan) => steps.flatMap((_step, step) => itemsAt(plan, step, outcome))),
    );
  const followers = followersOf(cohort);
  const named = (plan: number, step: number, outcome: number): Pick<TrajectoryPoint, 'plan' | 'step' | 'outcome'> => ({
    plan: planNames[plan],
    step: step + 1,
    outcome: outcomes[outcome].variable,
  });
  const { value, se, truth: known, truthError } = measure(plans[0].length - 1, 0, 0, plans.length > 1 ? 1 : undefined);
  const unitOf = (k: number): Literal => timeline.unitOf(rows[origins[k]]);
  const table = Array.from(origins).flatMap((_, k) =>
    plans.flatMap((steps, plan) =>
      steps.map((_step, step) => [
        unitOf(k),
        planNames[plan],
        step + 1,
        ...forecasts[plan][step].map((values) => values[k]),
      ]),
    ),
  );
  const units = origins.length;
  return {
    fit: {
      ...answer,
      value,
      se,
      degreesOfFreedom,
      notes: [
        ...(dropouts > 0
          ? [
              `Drop-out: ${counted(dropouts, 'unit')} (${percent(Math.min(dropouts / units, 1))}) end before the others.`,
            ]
          : []),
        ...cohort.endings.map(
          ({ label, rows: last }) => `${writeName(label)} ends the rows of ${counted(last.length, 'unit')}.`,
        ),
        ...(cohort.gaps.length > 0 ? [describeTimeGaps(cohort)] : []),
        ...notes,
      ],
    },
    range: rangeOf(0, plans.length > 1),
    warnings: [...(warnings ?? []), ...describeStrays(cohort, forecasts)],
    fields: {
      units,
      dropouts,
      ...(outcomes[0].absorbing && (answer.chosen ?? descriptor.name) === 'gformula' && { isCumulative: true }),
      outcome: outcomes.map(({ variable }) => variable).join(', '),
      ...(plans.length > 1 && { contrast: { treated: planNames[0], control: planNames[1] } }),
      ...(known !== undefined && { truth: known, truthError }),
      trajectory: everywhere((plan, step, outcome) => [
        { ...named(plan, step, outcome), ...measure(step, outcome, plan), followers: followers[plan][step] },
      ]),
      differences: everywhere((plan, step, outcome) =>
        plan > 0 ? [{ ...named(0, step, outcome), against: planNames[plan], ...measure(step, outcome, 0, plan) }] : [],
      ),
      unit: viewOfUnit(cohort, forecasts),
    },
    stored: { inputs: cohort.series, models: [{ features: [], model }], kept: { following: cohort.following } },
    tables: {
      'trajectories.csv': csvOf(
        ['unit', 'plan', 'step', ...predictionNames(outcomes.map(({ variable }) => variable))],
        table,
      ),
    },
  };
}

/** The first outcome has `prediction`, as it would alone. */
export function predictionNames(outcomes: string[]): string[] {
  return outcomes.map((name, k) => (k === 0 ? 'prediction' : `prediction_${name}`));
}

function viewOfUnit(
  { sample: { panel, origins }, planNames, shown, timeline, rows }: TimeCohort,
  forecasts: TimeFit['forecasts'],
): UnitView {
  const origin = origins[shown];
  const length = Math.min(panel.position[origin] + 1, mostShownSteps);
  return {
    name: timeline.unitOf(rows[origin]),
    history: Array.from({ length }, (_, i) => {
      const row = origin + 1 - length + i;
      return {
        step: row - origin,
        time: timeline.timeOf(rows[row]),
        treatments: panel.treatments.map(
          (column) => panel.columns[column].levels?.[panel.values[column][row]] ?? panel.values[column][row],
        ),
        outcomes: panel.outcomes.map((column) =>
          Number.isNaN(panel.values[column][row]) ? null : panel.values[column][row],
        ),
      };
    }),
    forecasts: forecasts.map((steps, plan) => ({
      plan: planNames[plan],
      outcomes: steps.map((step) => step.map((values) => values[shown])),
    })),
  };
}
