// Slopes that differ between the groups of `by`, in the models of all the rows.
import type { EncodedDesign } from '../../data/design.js';
import { fittedRowsOf, type Sample } from '../../data/sample.js';
import { crossed } from '../../data/widen.js';
import type { Fit } from '../../estimators/arms/contract.js';
import { InputError } from '../../model/finding.js';
import { addedColumnsTest } from '../../stats/inference/wald.js';
import type { Matrix } from '../../stats/matrix.js';
import { listNames } from '../../wording/phrases.js';

/** The level of the tests for slopes that differ by group, and the change in the answer, in standard errors, that is worth making. */
const products = { level: 0.01, change: 0.3 };

/**
 * Fits all the rows. Where the groups have different slopes, and allowing for that moves the answer, their products
 * with the other terms join the models. `isNeeded` is what was decided in an earlier imputation, if anything.
 */
export async function crossedIfNeeded<Own extends Sample & { covariates: EncodedDesign }>(
  sample: Own,
  by: string[],
  isNeeded: boolean | undefined,
  fit: (sample: Own, isFirst: boolean) => Promise<Fit>,
): Promise<{ sample: Own; whole: Fit }> {
  const plain = { sample, whole: await fit(sample, true) };
  if (isNeeded === false) return plain;
  try {
    const wider = { ...sample, covariates: crossed(sample.covariates, by) };
    if (!isNeeded && !slopesDiffer(sample, wider.covariates.matrix)) return plain;
    const whole = await fit(wider, false);
    if (!isNeeded && Math.abs(whole.value - plain.whole.value) <= products.change * (plain.whole.se ?? 0)) return plain;
    const note = `The slopes differ by ${listNames(by)}, so the models of all the rows have those products too.`;
    return { sample: wider, whole: { ...whole, notes: [note, ...(whole.notes ?? [])] } };
  } catch (error) {
    if (error instanceof InputError) return plain;
    throw error;
  }
}

/** By F tests of the added columns, in least squares of the outcome and of the arm. */
export function slopesDiffer(sample: Sample, wider: Matrix): boolean {
  const { outcome, treated, covariates } = sample;
  const include = fittedRowsOf(sample);
  return [[outcome, treated], [treated]].some(
    ([response, ...given]) =>
      addedColumnsTest(covariates.matrix.withColumns(given), wider.withColumns(given), response, include) <
      products.level,
  );
}
