// Whether every kind of row has some outcomes, when those that lack one stay in the population.
import type { Sample } from '../../data/sample.js';
import { fitRecording } from '../../estimators/arms/recording.js';
import { findingAt, type Finding } from '../../model/finding.js';
import { writeName } from '../../model/names.js';
import { mean, sumOver } from '../../stats/vector.js';
import { percent, whole } from '../../wording/phrases.js';
import type { CheckSetting } from '../kind-contract.js';

export const notable = { share: 0.02, rows: 5 };

/** What the probability of a recorded outcome may depend on, and the rows that have none whatever a model of it says. */
export interface Recordable extends Pick<Sample, 'covariates' | 'treated'> {
  isBlank?: (row: number) => boolean;
}

/** `count` rows have a probability of a recorded outcome that is below the threshold. */
function assess(recorded: Float64Array, rows: Recordable): { count: number; threshold: number } {
  const threshold = Number((0.04 * Math.min(mean(recorded), 0.5)).toPrecision(1));
  const { fitted } = fitRecording(rows, recorded).model;
  return {
    threshold,
    count: sumOver(fitted.length, (row) => Number(fitted[row] < threshold || rows.isBlank?.(row) === true)),
  };
}

export function outcomesShouldBeRecorded(
  { question, memo, key }: CheckSetting,
  { recorded, rows }: Pick<Sample, 'recorded' | 'rows'>,
  rowsOf: (recorded: Float64Array) => Recordable,
): Finding[] {
  if (!recorded) return [];
  const { outcome } = question.estimate;
  const { count, threshold } = memo.get(['recording', key], () => assess(recorded, rowsOf(recorded)));
  if (count < Math.max(notable.rows, notable.share * rows)) return [];
  const message = `For ${whole(count)} of ${whole(rows)} rows (${percent(count / rows)}), the probability that ${writeName(outcome.value)} is recorded is below ${threshold}. No similar row has an outcome, so theirs is extrapolated, and weights cannot reach them. Leave them out with where, which changes the question.`;
  return [findingAt('positivity-overlap', message, outcome)];
}
