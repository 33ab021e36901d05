import { armNames, recordedArms, subsample, type Sample } from '../../data/sample.js';
import { InputError } from '../../model/finding.js';
import type { Average } from '../../model/model.js';
import { indicesWhere, isConstant, pick, sum } from '../../stats/vector.js';
import { counted, percent } from '../../wording/phrases.js';
import type { Fit } from './contract.js';
import { membershipOf, populations } from './populations.js';
import { fitPropensity } from './propensity.js';

/** How some rows narrow the estimand's population, as `Fit` has it. Leaving out rows that are not of it narrows nothing. */
export function narrowing(
  sample: Sample,
  estimand: Average,
  kept: Int32Array,
  which: string,
): Pick<Fit, 'trimmed' | 'restrictions'> {
  const membership = membershipOf(sample, estimand === 'ato' ? 'ate' : estimand);
  const share = sum(pick(membership, kept)) / sum(membership);
  return {
    trimmed: sample.rows - kept.length,
    restrictions: share < 1 ? [`${which} (${percent(Math.min(share, 0.999))})`] : [],
  };
}

/** `cause` left these rows. */
export function requireArmsIn(kept: Sample, cause: string, advice: string): void {
  const [arms, { clusters }] = [recordedArms(kept), kept];
  for (const arm of [0, 1] as const) {
    const rows = indicesWhere(kept.rows, (row) => arms[row] === arm);
    const isOneCluster = clusters !== undefined && rows.length > 1 && isConstant(pick(clusters.of, rows));
    if (rows.length > 1 && !isOneCluster) continue;
    const left = isOneCluster ? `1 ${armNames[arm]} cluster` : counted(rows.length, `${armNames[arm]} row`);
    throw new InputError('positivity-separation', `${cause} leaves ${left}. ${advice}`);
  }
}

/**
 * Runs an estimator on the rows that had a probability of at least `trim` of each arm whose outcome must be inferred (Crump
 * et al., 2009). So the att loses only rows with a high propensity score, and the atc only those with a low one.
 */
export async function withTrimming(
  sample: Sample,
  { estimand, options: { trim } }: { estimand: Average; options: { trim: number } },
  fit: (kept: Sample) => Fit | Promise<Fit>,
): Promise<Fit> {
  if (trim === 0) return fit(sample);
  const { fitted } = fitPropensity(sample);
  const { inferredArms } = populations[estimand];
  const [low, high] = [
    inferredArms.includes(1) ? trim : 0,
    inferredArms.includes(0) ? Number((1 - trim).toFixed(12)) : 1,
  ];
  const rows = indicesWhere(sample.rows, (row) => fitted[row] >= low && fitted[row] <= high);
  const kept = subsample(sample, rows);
  requireArmsIn(kept, `trim: ${trim}`, 'Trim less, or ask for ato.');
  const result = await fit(kept);
  const bounds = low === 0 ? `up to ${high}` : high === 1 ? `of ${low} or more` : `from ${low} to ${high}`;
  const { trimmed = 0, restrictions = [] } = narrowing(sample, estimand, rows, `with a propensity score ${bounds}`);
  const note = `Trimming left out ${counted(trimmed, 'row')}, and kept those with a propensity score ${bounds}. The effect is that in the rows that remain.`;
  return {
    ...result,
    trimmed: trimmed + (result.trimmed ?? 0),
    restrictions: [...restrictions, ...(result.restrictions ?? [])],
    scores: undefined,
    notes: [...(trimmed > 0 ? [note] : []), ...(result.notes ?? [])],
  };
}
