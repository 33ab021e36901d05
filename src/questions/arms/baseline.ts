// Table 1, and the flow of rows from the file to the analysis.
import { onRows } from '../../cohort/measure.js';
import { levelsIn } from '../../data/design.js';
import { rowsOfArm } from '../../data/sample.js';
import { isTruthValued, type Series } from '../../data/series.js';
import type { Fit } from '../../estimators/arms/contract.js';
import { writeLiteral, writeName } from '../../model/names.js';
import { dot, pick, sum, sumOver } from '../../stats/vector.js';
import { flowCsv, table1Csv } from './baseline-table.js';
import type { ArmCohort } from './cohort.js';
import type { ArmSummary, Characteristic, FlowStep, Tables } from './result.js';

/** A category with more levels than this is only counted. */
const mostLevels = 30;

/** Of the values that are known. An indicator has a count in place of a standard deviation. */
function summaryOf(
  values: Float64Array,
  weights: Float64Array,
  isIndicator: boolean,
): { summary: Omit<ArmSummary, 'missing'>; variance: number } {
  const shares = weights.map((weight, row) => (Number.isNaN(values[row]) ? 0 : weight));
  const total = sum(shares);
  if (total === 0) return { summary: { mean: null }, variance: NaN };
  const mean = sumOver(values.length, (row) => shares[row] && shares[row] * values[row]) / total;
  const squares = sumOver(values.length, (row) => shares[row] && shares[row] * (values[row] - mean) ** 2);
  const variance = squares && squares / (total - dot(shares, shares) / total);
  return {
    variance,
    summary: {
      mean,
      ...(isIndicator
        ? { count: sumOver(values.length, (row) => Number(values[row] === 1)) }
        : { sd: Math.sqrt(variance) }),
    },
  };
}

function characteristicsOf(
  { sample, observed, rows: places }: ArmCohort,
  { balance = [], weights }: Fit,
): Characteristic[] {
  const arms = ([0, 1] as const).map((arm) => rowsOfArm(sample, arm));
  const armWeights = arms.map((rows) =>
    sample.weights ? pick(sample.weights, rows) : new Float64Array(rows.length).fill(1),
  );
  const adjusted = new Map(weights ? balance.map(({ name, after }) => [name, after]) : []);
  return observed.flatMap(({ series: whole, missing }) => {
    const series = { ...whole, values: onRows(whole.values, places) };
    const { label: name, values, levels } = series;
    const row = (own: Float64Array, after: number | undefined, level?: Characteristic['level']): Characteristic => {
      const parts = arms.map((rows, arm) => summaryOf(pick(own, rows), armWeights[arm], levels !== undefined));
      const [control, treated] = parts.map(({ summary }, arm) => ({ ...summary, missing: missing[arm] }));
      const before =
        ((treated.mean ?? NaN) - (control.mean ?? NaN)) / Math.sqrt((parts[0].variance + parts[1].variance) / 2);
      return {
        name,
        ...(level !== undefined && { level }),
        treated,
        control,
        before: Number.isFinite(before) ? before : null,
        after: after ?? null,
      };
    };
    if (!levels) return row(values, adjusted.get(writeName(name)));
    const occurring = levelsIn(series);
    if (occurring.length > mostLevels) {
      const [control, treated] = missing.map((count) => ({ mean: null, missing: count }));
      return { name, levels: occurring.length, treated, control, before: null, after: null };
    }
    return (isTruthValued(series) ? occurring.slice(-1) : occurring).map((level, place) => {
      const code = levels.indexOf(level);
      const other = place === 0 && occurring.length === 2 ? adjusted.get(termOf(series, occurring[1])) : undefined;
      const after = adjusted.get(termOf(series, level)) ?? (other === undefined ? undefined : -other);
      return row(
        values.map((own) => (Number.isNaN(own) ? NaN : Number(own === code))),
        after,
        level,
      );
    });
  });
}

const termOf = (series: Series, level: Required<Characteristic>['level']): string =>
  writeName(series.label) + (isTruthValued(series) ? '' : ` = ${writeLiteral(level)}`);

function flowOf(
  { rows, sample, dropped, unselected, otherLevels, weightless = 0 }: ArmCohort,
  { trimmed = 0, means = [] }: Fit,
): FlowStep[] {
  let left = rows.length + dropped + unselected + otherLevels + weightless;
  const sizes = ([0, 1] as const).map((arm) => rowsOfArm(sample, arm).length);
  const leftOut = sum(means.map((own, arm) => sizes[arm] - (own.rows ?? sizes[arm])));
  const losses = [
    ['where', unselected],
    ['other levels', otherLevels],
    ['zero weight', weightless],
    ['missing', dropped],
    ['estimator', trimmed],
    ['unused', leftOut - trimmed],
  ] as const;
  return [
    { step: 'file', removed: 0, rows: left },
    ...losses.flatMap(([step, removed]) => (removed > 0 ? { step, removed, rows: (left -= removed) } : [])),
  ];
}

/** With their CSV files. */
export function tablesOf(cohort: ArmCohort, fit: Fit): Required<Tables> & { tables: Record<string, string> } {
  const [control, treated] = ([0, 1] as const).map((arm) => rowsOfArm(cohort.sample, arm).length);
  const fields = {
    table1: { rows: { treated, control }, characteristics: characteristicsOf(cohort, fit) },
    flow: flowOf(cohort, fit),
  };
  return { ...fields, tables: { 'table1.csv': table1Csv([fields]), 'flow.csv': flowCsv([fields]) } };
}
