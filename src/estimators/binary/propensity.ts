import { armNames, levelCountOf, rowsOfArm, subsample, type Sample } from '../../data/sample.js';
import { InputError } from '../../model/finding.js';
import type { Average } from '../../model/model.js';
import type { Fit } from '../../model/result.js';
import { counted, percent, rounded } from '../../model/wording.js';
import { Glm } from '../../stats/glm.js';
import type { Matrix } from '../../stats/matrix.js';
import { dot, indicesWhere, pick, sum } from '../../stats/vector.js';
import { populations } from './populations.js';

/** With fewer rows than this in an arm, or fewer effective rows, a normal interval is optimistic. */
export const fewRows = 30;

/** The checks, the plots and an estimator all want the same fit. */
const fits = new WeakMap<Matrix, { treated: Float64Array; models: Glm[] }>();

/** For each level after the control, its logistic model against the control, with a prediction for every row. */
export function fitAgainstControl(sample: Sample): Glm[] {
  const {
    covariates: { matrix },
    treated,
  } = sample;
  const known = fits.get(matrix);
  if (known?.treated === treated) return known.models;
  const count = levelCountOf(sample);
  const against = (level: number): Glm =>
    new Glm(
      matrix,
      treated.map((own) => Number(own === level)),
      'logistic',
      { include: treated.map((own) => Number(own === level || own === 0)) },
    );
  const models =
    count === 2 ? [new Glm(matrix, treated, 'logistic')] : Array.from({ length: count - 1 }, (_, i) => against(i + 1));
  fits.set(matrix, { treated, models });
  return models;
}

/** The chance of treatment, given that a row is in one of the two arms. */
export function fitPropensity(sample: Sample): Glm {
  return fitAgainstControl(sample)[0];
}

export interface Chances {
  propensity: Float64Array;
  /** The chance of being in either arm, when the treatment has other levels too. */
  paired?: Float64Array;
}

/** A multinomial model, from each level's chance against the control (Begg and Gray, 1984). */
export function chancesFrom([propensity, ...others]: Float64Array[]): Chances {
  if (others.length === 0) return { propensity };
  return {
    propensity,
    paired: propensity.map(
      (e, row) => 1 / (1 + (1 - e) * others.reduce((odds, chances) => odds + chances[row] / (1 - chances[row]), 0)),
    ),
  };
}

export function chanceOfArm({ propensity, paired }: Chances, arm: number, row: number): number {
  return (arm === 1 ? propensity[row] : 1 - propensity[row]) * (paired ? paired[row] : 1);
}

/** The weight that makes each arm resemble the estimand's population. A row in neither arm has none. */
export function balancingWeights({ treated }: Sample, chances: Chances, estimand: Average): Float64Array {
  return chances.propensity.map((e, row) =>
    treated[row] > 1 ? 0 : populations[estimand].tilt(e) / chanceOfArm(chances, treated[row], row),
  );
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
  return { ...result, trimmed, scores: undefined, notes: [...(trimmed > 0 ? [note] : []), ...(result.notes ?? [])] };
}
