import { armNames, rowsOfArm, subsample, type Sample } from '../../data/sample.js';
import { InputError } from '../../model/finding.js';
import type { Average } from '../../model/model.js';
import type { Fit } from '../../model/result.js';
import { counted, percent, rounded } from '../../model/wording.js';
import { Glm, type GlmOptions } from '../../stats/glm.js';
import type { Matrix } from '../../stats/matrix.js';
import { dot, indicesWhere, pick, sum } from '../../stats/vector.js';
import { populations } from './populations.js';

/** With fewer rows than this in an arm, or fewer effective rows, a normal interval is optimistic. */
export const fewRows = 30;

/** The checks, the plots and an estimator all want the same fit on all rows. */
const wholeFits = new WeakMap<Matrix, { treated: Float64Array; model: Glm }>();

export function fitPropensity({ covariates: { matrix }, treated }: Sample, options: GlmOptions = {}): Glm {
  if (options.include ?? options.penalty) return new Glm(matrix, treated, 'logistic', options);
  const known = wholeFits.get(matrix);
  const model = known?.treated === treated ? known.model : new Glm(matrix, treated, 'logistic');
  wholeFits.set(matrix, { treated, model });
  return model;
}

/** The weight that makes each row's arm resemble the estimand's population. */
export function balancingWeights({ treated }: Sample, propensity: Float64Array, estimand: Average): Float64Array {
  return propensity.map((e, row) => populations[estimand].tilt(e) / (treated[row] ? e : 1 - e));
}

/** Kish's effective sample size, summed over the arms, and a note on any arm that rests on few rows. */
export function describeWeights(sample: Sample, weights: Float64Array): Required<Pick<Fit, 'weights' | 'notes'>> {
  const summary = { effectiveRows: 0, largestShare: 0 };
  const notes: string[] = [];
  for (const arm of [0, 1] as const) {
    const own = pick(weights, rowsOfArm(sample, arm));
    const effective = sum(own) ** 2 / dot(own, own);
    const largest = own.reduce((a, b) => Math.max(a, b)) / sum(own);
    summary.effectiveRows += effective;
    summary.largestShare = Math.max(summary.largestShare, largest);
    if (own.length >= fewRows && (effective < fewRows || largest > 0.1)) {
      const worth = `After weighting, the ${counted(own.length, `${armNames[arm]} row`)} are worth ${rounded(effective, 2)}`;
      notes.push(`${worth}, and one of them has ${percent(largest)} of the weight. The interval may be too narrow.`);
    }
  }
  return { weights: summary, notes };
}

/** Runs an estimator on the rows whose propensity is within `trim` of neither 0 nor 1 (Crump et al., 2009). */
export async function withTrimming(
  sample: Sample,
  trim: number,
  fit: (kept: Sample) => Fit | Promise<Fit>,
): Promise<Fit> {
  if (trim === 0) return fit(sample);
  const { fitted } = fitPropensity(sample);
  const kept = subsample(
    sample,
    indicesWhere(sample.rows, (row) => fitted[row] >= trim && fitted[row] <= 1 - trim),
  );
  for (const arm of [0, 1] as const) {
    const left = rowsOfArm(kept, arm).length;
    if (left < 2)
      throw new InputError(
        'positivity-separation',
        `trim: ${trim} leaves ${counted(left, `${armNames[arm]} row`)}. Trim less, or ask for ato.`,
      );
  }
  const result = await fit(kept);
  const trimmed = sample.rows - kept.rows;
  const note = `Trimming left out ${counted(trimmed, 'row')} with a propensity below ${trim} or above ${rounded(1 - trim, 3)}. The effect is that in the rows that remain.`;
  return { ...result, trimmed, notes: [...(trimmed > 0 ? [note] : []), ...(result.notes ?? [])] };
}
