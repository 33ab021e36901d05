import { depthOf } from '../../data/panel.js';
import type { Question } from '../../model/analysis.js';
import { findingAt, type Finding } from '../../model/finding.js';
import type { DataSource } from '../../model/model.js';
import { writeLiteral } from '../../model/names.js';
import { counted, listOf } from '../../wording/phrases.js';
import type { CheckSetting } from '../kind-contract.js';
import type { TimeCohort } from './cohort.js';
import { endingsShouldBeFollowed } from './endings.js';
import { assessPlans, plansShouldBeFollowed } from './positivity.js';

export function check({ question, source: { model }, memo, key }: CheckSetting, cohort: TimeCohort): Finding[] {
  return [
    ...gapsShouldBeKnown(model.data, question, cohort),
    ...endingsShouldBeFollowed(model, question, cohort.endings, cohort.rows),
    ...plansShouldBeFollowed(
      question,
      cohort,
      memo.get(['plans', key], () => assessPlans(cohort)),
    ),
  ];
}

export function describeTimeGaps({ gaps, rows, timeline: { unitOf, timeOf } }: TimeCohort): string {
  const some = Array.from(
    gaps.subarray(0, 3),
    (i) =>
      `unit ${writeLiteral(unitOf(rows[i]))} between ${String(timeOf(rows[i]))} and ${String(timeOf(rows[i + 1]))}`,
  );
  return `The records have ${counted(gaps.length, 'gap')}${gaps.length > some.length ? ', such as' : ':'} ${listOf(some)}. Nothing is carried across a gap: the rows after it count as a new history.`;
}

function gapsShouldBeKnown(data: DataSource | undefined, { estimate }: Question, cohort: TimeCohort): Finding[] {
  const matters = cohort.gaps.length > 0 && cohort.sample.panel.columns.some((column) => depthOf(column) > 0);
  return matters ? [findingAt('missing-values', describeTimeGaps(cohort), data ?? estimate.name)] : [];
}
