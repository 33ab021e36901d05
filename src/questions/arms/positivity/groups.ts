// Whether the arms overlap within each group of `by`. A small group's lack of it does not show in all the rows.
import { groupsBy } from '../../../cohort/groups.js';
import { rowsOfArm, subsample } from '../../../data/sample.js';
import { populations } from '../../../estimators/arms/populations.js';
import { fitPropensity } from '../../../estimators/arms/propensity.js';
import type { Question } from '../../../model/analysis.js';
import { findingAt, type Finding } from '../../../model/finding.js';
import { averageOf } from '../../../model/model.js';
import { writeLiteral, writeName } from '../../../model/names.js';
import { mean, sumOver } from '../../../stats/vector.js';
import { listOf, percent } from '../../../wording/phrases.js';
import type { ArmCohort } from '../cohort.js';

/** With fewer rows in an arm for each term, a logistic model finds extreme propensity scores by chance. */
const rowsPerTerm = 8;
const notableShare = 0.2;
const mostGroups = 50;

/** Each group in which much of the population could hardly have had an arm that the estimand needs. */
export function groupsWithoutOverlap({ estimate }: Question, { sample, covariates }: ArmCohort): string[] {
  const estimand = averageOf(estimate.estimand.value);
  const needed = estimand === 'ato' ? [] : populations[estimand].inferredArms;
  const groups = groupsBy(estimate, covariates);
  return groups.slice(0, needed.length > 0 ? mostGroups : 0).flatMap(({ label, level, rows }) => {
    const part = subsample(sample, rows);
    const arms = ([0, 1] as const).map((arm) => rowsOfArm(part, arm).length);
    if (Math.min(...arms) < rowsPerTerm * part.covariates.matrix.columns) return [];
    const { fitted } = fitPropensity(part);
    const scarce = needed.map((arm) => {
      const probabilities = arm ? fitted : fitted.map((own) => 1 - own);
      const threshold = 0.04 * Math.min(mean(probabilities), 0.5);
      return sumOver(part.rows, (row) => Number(part.treated[row] !== arm && probabilities[row] < threshold));
    });
    const share = scarce.reduce((a, b) => a + b) / (needed.length > 1 ? part.rows : arms[1 - needed[0]]);
    return share >= notableShare
      ? `${percent(share)} of the rows where ${writeName(label)} = ${writeLiteral(level)}`
      : [];
  });
}

export function groupsShouldOverlap({ estimate: { by } }: Question, groups: string[]): Finding[] {
  if (!by || groups.length === 0) return [];
  const message = `For ${listOf(groups, 'and', 3)}, the group has no similar row in the other arm. The effect there is extrapolated, and so is any difference between the groups. Ask for ato, which changes the question.`;
  return [findingAt('positivity-overlap', message, by)];
}
