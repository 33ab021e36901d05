import { assignFolds, foldUnitsOf } from '../../data/folding.js';
import { armNames, recordedArms, type Arm, type Sample } from '../../data/sample.js';
import { InputError } from '../../model/finding.js';
import type { Folds } from '../../stats/learners/stack.js';
import { Random } from '../../stats/random.js';
import { indicesWhere, pick } from '../../stats/vector.js';
import { stagesOf, type RunContext } from '../../tasks/context.js';
import { counted } from '../../wording/phrases.js';

/** How many groups of an arm's rows with an outcome can be dealt into folds. */
export function unitsOfArm(sample: Sample, arm: Arm): number {
  const [arms, units] = [recordedArms(sample), foldUnitsOf(sample)];
  const rows = indicesWhere(sample.rows, (row) => arms[row] === arm);
  return units ? new Set(pick(units.of, rows)).size : rows.length;
}

/** Every fold has both arms. `fits` is about how many learners will be fitted on them. */
export function foldsOf(sample: Sample, count: number, context: RunContext, fits: number): Folds {
  for (const arm of [0, 1] as const) {
    const units = unitsOfArm(sample, arm);
    if (units >= count) continue;
    throw new InputError(
      'estimator-mismatch',
      `${counted(units, `${armNames[arm]} ${foldUnitsOf(sample) ? 'cluster' : 'row'}`)} cannot fill ${count} folds. Use fewer folds.`,
    );
  }
  const { seed } = context;
  const strata = sample.treated.map((arm, row) => (sample.recorded?.[row] === 0 ? -1 - arm : arm));
  return {
    of: assignFolds(sample, strata, count, new Random(seed, 'folds')),
    count,
    seed,
    stage: stagesOf(context, fits),
  };
}
