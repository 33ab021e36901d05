// Sensitivity by least squares, which any kind with one exposure can fall back on.
import { designOn } from '../../../data/design.js';
import type { Rows } from '../../../data/sample.js';
import { clustersOn } from '../../../stats/errors.js';
import { indicesWhere, pick } from '../../../stats/vector.js';
import { rounded } from '../../../wording/phrases.js';
import type { Checked } from '../../kind-contract.js';
import type { CheckResult, Sensitivity } from '../check-result.js';
import type { eValuesOfArms } from './e-values.js';
import { type EValues } from './e-values.js';
import type { Group } from './groups.js';
import { linearBounds, type Regression } from './linear.js';
import { describeEValues, expected, judge } from './verdict.js';

/** An imputed outcome is not data. */
export function regressionOn(sample: Rows, exposure: Float64Array, isCompared: (row: number) => boolean): Regression {
  const { covariates, outcome, clusters, recorded } = sample;
  const rows = indicesWhere(sample.rows, (row) => recorded?.[row] !== 0 && isCompared(row));
  if (rows.length === sample.rows) return { covariates, outcome, clusters, exposure };
  return {
    covariates: designOn(covariates, rows),
    outcome: pick(outcome, rows),
    clusters: clusters && clustersOn(clusters, rows),
    exposure: pick(exposure, rows),
  };
}

/** Whether bounds about the other estimate would say little of this one. */
export function isFar({ value, se }: Checked['result'], other: { value: number; se: number }): boolean {
  return Math.abs(value - other.value) > Math.max(2 * (se ?? other.se), Math.abs(value) / 4);
}

export function unsure(reason: string, figures?: Sensitivity | EValues): CheckResult {
  const found = [reason, ...(figures ? describeEValues(figures) : [])].join(' ');
  return { name: 'sensitivity', verdict: 'inconclusive', expected, found, ...figures };
}

export function judged(figures: Sensitivity, answer: Checked['result']): CheckResult {
  return { name: 'sensitivity', expected, ...judge(figures, answer), ...figures };
}

export function byLeastSquares(figures: Sensitivity, answer: Checked['result'], obstacle: string): CheckResult {
  if (!isFar(answer, figures.linear)) return judged(figures, answer);
  const gap = `its ${rounded(figures.linear.value, 3)} is far from the effect by ${answer.label}`;
  return unsure(`${obstacle}, only a linear regression has bounds, and ${gap}.`, figures);
}

/** The bounds of least squares with the E-values, if it leaves a confounder anything to explain. */
export function linearFigures(
  regression: Regression,
  groups: Group[],
  { result }: Checked,
  eValuesOf: typeof eValuesOfArms,
): Sensitivity | undefined {
  const bounds = linearBounds(regression, groups, result);
  return bounds && { ...bounds, ...eValuesOf(regression, result) };
}

export const nothingLeft = 'A linear regression leaves no variance for a confounder to explain.';
