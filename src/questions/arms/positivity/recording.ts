// Whether each arm has some outcomes and covariates of every kind of row, when those that lack them stay in the population.
import { spanOfSet } from '../../../cohort/measure.js';
import type { Source } from '../../../cohort/source.js';
import { armNames, rowsOfArm, type Sample } from '../../../data/sample.js';
import { armRowsByLevel } from '../../../estimators/arms/sparse-levels.js';
import type { Question } from '../../../model/analysis.js';
import { findingAt, type Finding } from '../../../model/finding.js';
import { writeName } from '../../../model/names.js';
import { counted, whole } from '../../../wording/phrases.js';
import { notable } from '../../common/recording.js';
import type { ArmCohort } from '../cohort.js';

/** Whether a row's level has no outcome in its arm, where chance would have given it several. */
export function blankCells(sample: Sample, share: number): (row: number) => boolean {
  const cells = (sample.covariates.categories ?? []).map((category) => ({
    of: category.of,
    all: armRowsByLevel({ ...sample, recorded: undefined }, category),
    seen: armRowsByLevel(sample, category),
  }));
  return (row) => {
    const arm = sample.treated[row];
    return (
      arm <= 1 &&
      cells.some(({ of, all, seen }) => seen[arm][of[row]] === 0 && share * all[arm][of[row]] >= notable.rows)
    );
  };
}

/** An imputed covariate that one arm all but lacks: how it differs between the arms, which is the confounding, cannot be seen. */
export function covariatesShouldBeSeen(
  { estimate, identification }: Question,
  source: Source,
  cohort: ArmCohort,
): Finding[] {
  if (!cohort.imputation?.gaps.length) return [];
  const arms = ([0, 1] as const).map((arm) => rowsOfArm(cohort.sample, arm));
  return identification.adjust
    .flatMap((name) => source.seriesOf(name))
    .flatMap(({ label, values }) =>
      arms.flatMap((rows, arm) => {
        const known = rows.filter((row) => !Number.isNaN(values[cohort.rows[row]])).length;
        if (known >= Math.min(notable.rows, rows.length / 2)) return [];
        const message = `${writeName(label)} is known in ${whole(known)} of the ${counted(rows.length, `${armNames[arm]} row`)}. Imputation cannot learn how it differs between the arms, so it is not adjusted for.`;
        return findingAt('positivity-overlap', message, { span: spanOfSet(estimate) });
      }),
    );
}
