import type { Fit } from '../model/result.js';
import { percent } from '../model/wording.js';
import { pooled } from '../stats/errors.js';
import { mean } from '../stats/vector.js';

/** One answer from those of several completed data sets. Diagnostics are those of the first. */
export function poolFits(fits: Fit[], completeFreedom: number): Fit {
  const values = fits.map(({ value }) => value);
  const errors = fits.flatMap(({ se }) => se ?? []);
  const [first] = fits;
  if (errors.length < fits.length) return { ...first, value: mean(values), se: null };
  const { se, freedom, missingInformation } = pooled(values, errors, completeFreedom);
  const note = `The missing values account for ${percent(missingInformation)} of the variance.`;
  return { ...first, value: mean(values), se, freedom, notes: [...(first.notes ?? []), note] };
}
