import { armNames, rowsOfArm, type Arm, type Sample } from '../../data/sample.js';
import { InputError } from '../../model/finding.js';
import { counted } from '../../model/wording.js';
import { stratifiedFolds } from '../../stats/folds.js';
import { Random } from '../../stats/random.js';
import { pick } from '../../stats/vector.js';

/** An arm's rows, or the clusters that have any of them. */
export function unitsOfArm(sample: Sample, arm: Arm): number {
  const rows = rowsOfArm(sample, arm);
  return sample.clusters ? new Set(pick(sample.clusters.of, rows)).size : rows.length;
}

/** Each row's fold. Every fold has both arms, and no cluster is split. */
export function foldsOf(sample: Sample, folds: number, seed: number): Int32Array {
  for (const arm of [0, 1] as const) {
    const units = unitsOfArm(sample, arm);
    if (units >= folds) continue;
    throw new InputError(
      'estimator-mismatch',
      `${counted(units, `${armNames[arm]} ${sample.clusters ? 'cluster' : 'row'}`)} cannot fill ${folds} folds. Use fewer folds.`,
    );
  }
  return stratifiedFolds(sample.treated, folds, new Random(seed, 'folds'), sample.clusters);
}
