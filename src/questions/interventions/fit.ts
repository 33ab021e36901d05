// One estimator on a question that sets its treatments to values, or has several continuous ones.
import { columnsIn } from '../../data/system.js';
import { loadAs } from '../../estimators/descriptor.js';
import { acted, type InterventionFit, type Outcomes, type Weighted } from '../../estimators/interventions.js';
import { InputError } from '../../model/finding.js';
import { setsValues, type Literal } from '../../model/model.js';
import { reported } from '../../stats/inference/contrasts.js';
import { sumOver } from '../../stats/vector.js';
import { csvOf } from '../../wording/csv.js';
import { answerOf } from '../common/adapters.js';
import type { CurvePoint, DoseView } from '../doses/result.js';
import { rugOf } from '../doses/rows.js';
import type { Fits, FitSetting, Fitting } from '../kind-contract.js';
import type { SystemCohort } from './cohort.js';
import { binsFor, describeDistribution } from './distributions.js';
import { supportOf } from './positivity.js';
import type { InterventionsFields } from './result.js';
import type { InterventionsKept } from './stored.js';
import type { InterventionTruth } from './truth.js';

type Part = Pick<Fits<InterventionsFields, InterventionsKept>, 'fields' | 'tables'> & {
  metrics?: Record<string, number>;
  note?: string;
  /** What `predict` gives. */
  columns: InterventionsKept['intervening']['columns'];
};

const alone = (at: number): Weighted => [{ at, weight: 1 }];

export async function fit(
  { descriptor, estimate, cohort, truth }: Fitting<SystemCohort, InterventionTruth>,
  setting: FitSetting,
): Promise<Fits<InterventionsFields, InterventionsKept>> {
  const { sample, interventions, effect } = cohort;
  const estimand = estimate.estimand.value;
  const fitted = await (
    await loadAs('interventions', descriptor)
  ).fit(sample, { ...setting, estimand, interventions, effect });
  const { fields, tables, metrics, note, columns } = setsValues(estimand)
    ? underValues(fitted, cohort, estimand === 'counterfactual', truth)
    : ofCauses(fitted, cohort, truth);
  const { warnings, notes = [], ...answer } = answerOf(fitted);
  const known = truth?.average(effect);
  const stored = columns.length > 0 ? fitted.stored : undefined;
  return {
    fit: {
      ...answer,
      ...fitted.estimate(effect),
      ...(metrics && { metrics: { ...answer.metrics, ...metrics } }),
      notes: [...(note ? [note] : []), ...notes],
    },
    fields: { ...fields, ...(known && { truth: known.value, truthError: known.error }) },
    warnings,
    tables,
    stored: stored && {
      inputs: stored.inputs.flatMap((variable) =>
        (sample.system.variables.get(variable) ?? []).map((series) => ({ variable, series })),
      ),
      models: [{ features: [], model: stored.model }],
      kept: { intervening: { columns } },
    },
  };
}

export function counterfactualNames(labels: Literal[]): string[] {
  return labels.map((label) => (labels.length === 1 ? 'counterfactual' : `counterfactual_${String(label)}`));
}

function underValues(fit: InterventionFit, cohort: SystemCohort, isForRows: boolean, truth?: InterventionTruth): Part {
  const { sample, labels, interventions } = cohort;
  const outcomes = labels.map((label, at): Outcomes => {
    const own = fit.outcomes?.(at);
    if (own?.values.every(Number.isFinite)) return own;
    throw new InputError(
      'run-failed',
      `it has no finite outcome at ${String(label)}. Ask about a value nearer the data.`,
    );
  });
  const bins = binsFor(sample.outcome, outcomes);
  const distribution = labels.map((at, i) => {
    const known = isForRows ? truth?.counterfactuals(i) : truth?.outcomes(i);
    const own = { at, ...describeDistribution(outcomes[i], bins), se: fit.estimate(alone(i)).se };
    // A true value that no row had would have no bin.
    const hasBins = known && ('edges' in bins || known.every((value) => bins.values.includes(value)));
    return hasBins ? { ...own, truth: describeDistribution({ values: known }, bins) } : own;
  });
  const fields = { distribution, observed: describeDistribution({ values: sample.outcome }, bins), bins };
  const byRow = (lead: (row: number) => number[]): number[][] =>
    Array.from(outcomes[0].values, (_, row) => [...lead(row), ...outcomes.map(({ values }) => values[row])]);
  if (!isForRows) {
    const headings = labels.map((label) => `at_${String(label)}`);
    return {
      fields,
      columns: [],
      tables: outcomes[0].weights
        ? {}
        : {
            'samples.csv': csvOf(
              headings,
              byRow(() => []),
            ),
          },
    };
  }
  const columns = counterfactualNames(labels).map((name, i) => ({ name, intervention: interventions[i] }));
  const squares = outcomes.map(({ values }, i) => {
    const known = truth?.counterfactuals(i);
    return known ? sumOver(values.length, (row) => (values[row] - known[row]) ** 2) / values.length : NaN;
  });
  const counterfactualError = Math.sqrt(sumOver(squares.length, (i) => squares[i]) / squares.length);
  return {
    fields,
    columns,
    metrics: Number.isNaN(counterfactualError) ? undefined : { counterfactualError },
    tables: {
      'counterfactuals.csv': csvOf(
        ['row', 'observed', ...columns.map(({ name }) => name)],
        byRow((row) => [cohort.rows[row] + 1, sample.outcome[row]]),
      ),
    },
  };
}

function ofCauses(fit: InterventionFit, cohort: SystemCohort, truth?: InterventionTruth): Part {
  const { sample, interventions, contrast, coefficients, curves } = cohort;
  const fields = {
    ...(contrast && { contrast }),
    ...(coefficients && {
      coefficients: coefficients.map(({ name, combination }) => {
        const { value, se } = fit.estimate(combination);
        return { name, value, se };
      }),
    }),
  };
  const note =
    coefficients && 'One unit more is of all the causes at once. Each coefficient is the mean slope in one of them.';
  if (!curves) return { fields, note, columns: [] };
  const views = columnsIn(sample.system, sample.system.treatments).map((series, j) => {
    const { supported, unsupported } = supportOf(series, sample);
    const pointAt = (at: number): CurvePoint => {
      const dose = acted(interventions[at][j], NaN);
      const known = truth?.average(alone(at));
      return {
        treatment: series.label,
        dose,
        ...reported(fit.estimate(alone(at)), cohort.bounds),
        supported: supported.some(([low, high]) => low <= dose && dose <= high),
        ...(known && { truth: known.value }),
      };
    };
    const band = curves[j].band.map(pointAt);
    const view: DoseView = {
      treatment: series.label,
      isCause: true,
      band,
      rug: rugOf(series.values),
      unsupported,
      rowCurves: [],
      best: { share: 0, doses: [] },
    };
    return { view, curve: curves[j].curve === curves[j].band ? band : curves[j].curve.map(pointAt) };
  });
  return {
    fields: { ...fields, curve: views.flatMap(({ curve }) => curve), doses: views.map(({ view }) => view) },
    note,
    columns: [{ name: 'prediction', intervention: sample.system.treatments.map(() => ({ by: 0 })) }],
  };
}
