// Whether every kind of row has some outcomes and covariates, when those that lack them stay in the population.
import { spanOfSet } from '../../cohort/measure.js';
import type { Source } from '../../cohort/rows.js';
import { armNames, rowsOfArm, type Sample } from '../../data/sample.js';
import { fitRecording } from '../../estimators/arms/recording.js';
import { armRowsByLevel } from '../../estimators/arms/sparse-levels.js';
import type { Question } from '../../model/analysis.js';
import { findingAt, type Finding } from '../../model/finding.js';
import { writeName } from '../../model/names.js';
import { mean, sumOver } from '../../stats/vector.js';
import type { FlatCohort } from '../../study/cohort.js';
import { counted, percent, whole } from '../../wording/phrases.js';

const notable = { share: 0.02, rows: 5 };

export interface Unrecorded {
  /** The rows whose chance of a recorded outcome is below the threshold. */
  count: number;
  threshold: number;
  rows: number;
}

export function assessRecording({ sample }: FlatCohort): Unrecorded | undefined {
  const { recorded, rows } = sample;
  if (!recorded) return undefined;
  const threshold = Number((0.04 * Math.min(mean(recorded), 0.5)).toPrecision(1));
  const { fitted } = fitRecording(
    'dose' in sample
      ? {
          covariates: { ...sample.covariates, matrix: sample.covariates.matrix.withColumns([sample.dose]) },
          treated: sample.level.map((level) => Math.min(level, 1)),
        }
      : { covariates: sample.covariates, treated: 'treated' in sample ? sample.treated : new Float64Array(rows) },
    recorded,
  ).model;
  const isBlank = 'treated' in sample ? blankCells(sample, mean(recorded)) : () => false;
  return { threshold, rows, count: sumOver(rows, (row) => Number(fitted[row] < threshold || isBlank(row))) };
}

/** Whether a row's level has no outcome in its arm, where chance would have given it several. */
function blankCells(sample: Sample, share: number): (row: number) => boolean {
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

export function outcomesShouldBeRecorded({ estimate: { outcome } }: Question, unrecorded?: Unrecorded): Finding[] {
  if (!unrecorded || unrecorded.count < Math.max(notable.rows, notable.share * unrecorded.rows)) return [];
  const { count, rows, threshold } = unrecorded;
  const message = `For ${whole(count)} of ${whole(rows)} rows (${percent(count / rows)}), the chance that ${writeName(outcome.value)} is recorded is below ${threshold}. No similar row has an outcome, so theirs is extrapolated, and weights cannot reach them. Leave them out with where, which changes the question.`;
  return [findingAt('positivity-overlap', message, outcome)];
}

/** An imputed covariate that one arm all but lacks: how it differs between the arms, which is the confounding, cannot be seen. */
export function covariatesShouldBeSeen(
  { estimate, identification }: Question,
  source: Source,
  cohort: FlatCohort,
): Finding[] {
  if (cohort.kind !== 'binary' || !cohort.imputation?.gaps.length) return [];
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
