// How the causes of a column reach its networks.
import type { Series } from '../../../data/series.js';
import { quantileOf } from '../../../stats/quantiles.js';
import { indicatorsOf, mean, variance } from '../../../stats/vector.js';

export interface ColumnName {
  variable: string;
  label: string;
}

/** It is part of the stored format. */
export type Cause = ColumnName &
  ({ levels: number } | { centre: number; scale: number; median: number; core: number; range: [number, number] });

export function causeOf(variable: string, { label, values, levels }: Series): Cause {
  if (levels) return { variable, label, levels: levels.length };
  const sorted = values.toSorted();
  const scale = Math.sqrt(variance(values)) || 1;
  const core = quantileOf(sorted, 0.75) - quantileOf(sorted, 0.25) || scale;
  return {
    variable,
    label,
    centre: mean(values),
    scale,
    median: quantileOf(sorted, 0.5),
    core,
    range: [quantileOf(sorted, 0.005), quantileOf(sorted, 0.995)],
  };
}

/** For a straight line: numbers in standard units, and indicators. */
export function straightInputs(causes: Cause[], columns: Float64Array[]): Float64Array[] {
  return causes.flatMap((cause, j) =>
    'levels' in cause
      ? indicatorsOf(columns[j], cause.levels).slice(1)
      : [columns[j].map((value) => (value - cause.centre) / cause.scale)],
  );
}

/**
 * For a network, a number is held within the range that has data, so that only the line is extrapolated. It also comes
 * with its tails pulled in, so that outliers do not crowd the other rows together.
 */
export function networkInputs(causes: Cause[], columns: Float64Array[]): Float64Array[] {
  const held = causes.map((cause, j) =>
    'levels' in cause
      ? columns[j]
      : columns[j].map((value) => Math.min(Math.max(value, cause.range[0]), cause.range[1])),
  );
  const pulledIn = causes.flatMap((cause, j) =>
    'levels' in cause ? [] : [held[j].map((value) => Math.asinh((value - cause.median) / cause.core))],
  );
  return [...straightInputs(causes, held), ...pulledIn];
}
