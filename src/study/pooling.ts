import type { Fit } from '../model/result.js';
import { percent } from '../model/wording.js';
import { pooled } from '../stats/errors.js';
import { mean } from '../stats/vector.js';

/** One answer from those of several completed data sets. Diagnostics are those of the first. */
export function poolFits(fits: Fit[], completeFreedom: number): Fit {
  if (fits.length === 1) return { freedom: completeFreedom, ...fits[0] };
  const values = fits.map(({ value }) => value);
  const errors = fits.flatMap(({ se }) => se ?? []);
  const effects = fits[0].effects?.map((_, row) => mean(fits.map((fit) => fit.effects?.[row] ?? NaN)));
  const first = { ...fits[0], value: mean(values), effects };
  if (errors.length < fits.length) return { ...first, se: null };
  const { se, freedom, missingInformation } = pooled(values, errors, completeFreedom);
  const note = `The missing values account for ${percent(missingInformation)} of the variance.`;
  return { ...first, se, freedom, notes: [...(first.notes ?? []), note] };
}
