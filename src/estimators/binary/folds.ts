import { armNames, rowsOfArm, type Arm, type Sample } from '../../data/sample.js';
import type { RunContext } from '../../model/backends.js';
import { InputError } from '../../model/finding.js';
import { stagesOf } from '../../model/tasks.js';
import { counted } from '../../model/wording.js';
import { stratifiedFolds } from '../../stats/folds.js';
import type { Folds } from '../../stats/learners/stack.js';
import { Random } from '../../stats/random.js';
import { pick } from '../../stats/vector.js';

/** An arm's rows, or the clusters that have any of them. */
export function unitsOfArm(sample: Sample, arm: Arm): number {
  const rows = rowsOfArm(sample, arm);
  return sample.clusters ? new Set(pick(sample.clusters.of, rows)).size : rows.length;
}

/** Every fold has both arms, and no cluster is split. `fits` is about how many learners will be fitted on them. */
export function foldsOf(sample: Sample, count: number, context: RunContext, fits: number): Folds {
  for (const arm of [0, 1] as const) {
    const units = unitsOfArm(sample, arm);
    if (units >= count) continue;
    throw new InputError(
      'estimator-mismatch',
      `${counted(units, `${armNames[arm]} ${sample.clusters ? 'cluster' : 'row'}`)} cannot fill ${count} folds. Use fewer folds.`,
    );
  }
  const { seed } = context;
  return {
    of: stratifiedFolds(sample.treated, count, new Random(seed, 'folds'), sample.clusters),
    count,
    seed,
    stage: stagesOf(context, fits),
  };
}
