import { armNames, rowsOfArm, type Arm, type Sample } from '../../data/sample.js';
import { InputError } from '../../model/finding.js';
import { counted } from '../../model/wording.js';
import { stratifiedFolds } from '../../stats/folds.js';
import type { Folds } from '../../stats/learners/stack.js';
import { Random } from '../../stats/random.js';
import { pick } from '../../stats/vector.js';
import type { FitContext } from '../descriptor.js';

/** An arm's rows, or the clusters that have any of them. */
export function unitsOfArm(sample: Sample, arm: Arm): number {
  const rows = rowsOfArm(sample, arm);
  return sample.clusters ? new Set(pick(sample.clusters.of, rows)).size : rows.length;
}

/** Every fold has both arms, and no cluster is split. `fits` is about how many pauses the whole fit will take. */
export function foldsOf(
  sample: Sample,
  count: number,
  context: Pick<FitContext<unknown>, 'seed' | 'checkpoint'>,
  fits: number,
): Folds {
  for (const arm of [0, 1] as const) {
    const units = unitsOfArm(sample, arm);
    if (units >= count) continue;
    throw new InputError(
      'estimator-mismatch',
      `${counted(units, `${armNames[arm]} ${sample.clusters ? 'cluster' : 'row'}`)} cannot fill ${count} folds. Use fewer folds.`,
    );
  }
  const { seed } = context;
  let done = 0;
  return {
    of: stratifiedFolds(sample.treated, count, new Random(seed, 'folds'), sample.clusters),
    count,
    seed,
    pause: () => context.checkpoint(Math.min(done++ / fits, 1), 'fitting'),
  };
}
