// Rows at a level of the treatment that is not compared. An ate is over them too, for an estimator that can reach them.
import type { Series } from '../../data/series.js';
import { fitAgainstControl, propensityScoresFrom } from '../../estimators/arms/propensity.js';
import { estimators } from '../../estimators/registry.js';
import type { Question } from '../../model/analysis.js';
import type { Finding } from '../../model/finding.js';
import { averageOf, choicesOf, valuesOf } from '../../model/model.js';
import { writeLiteral } from '../../model/names.js';
import { mean, sumOver } from '../../stats/vector.js';
import { counted, listNames, listOf, percent, whole } from '../../wording/phrases.js';
import { cohortFor } from '../common/estimator-rows.js';
import type { ArmCohort } from './cohort.js';

/** Levels that are too rare for a propensity model of their own, or too many, share one. */
const own = { fewestRows: 20, mostLevels: 10 };

/** `arm` with a code from 2 up in place of each −1, among the rows that are `eligible`. */
export function withOtherLevels(arm: Float64Array, treatments: Series[], eligible: Int32Array): Float64Array {
  const keyOf = (row: number): string => treatments.map(({ values }) => values[row]).join();
  const counts = new Map<string, number>();
  for (const row of eligible) if (arm[row] < 0) counts.set(keyOf(row), (counts.get(keyOf(row)) ?? 0) + 1);
  const common = [...counts]
    .sort((a, b) => b[1] - a[1])
    .filter(([, rows], rank) => rank === 0 || rows >= own.fewestRows)
    .slice(0, own.mostLevels)
    .map(([key]) => key);
  return arm.map((code, row) =>
    code < 0 ? 2 + (common.includes(keyOf(row)) ? common.indexOf(keyOf(row)) : common.length - 1) : code,
  );
}

export function populationShouldBeWhole({ estimate }: Question, cohort: ArmCohort): Finding[] {
  const { otherLevels, sample, contrast } = cohort;
  if (otherLevels === 0 || averageOf(estimate.estimand.value) !== 'ate') return [];
  const span = estimate.compare?.span ?? estimate.questionSpan;
  const levels = `${listNames(valuesOf(estimate.treatments))} is ${writeLiteral(contrast.treated)} or ${writeLiteral(contrast.control)}`;
  const chosen = choicesOf(estimate)
    .flatMap(({ name }) => estimators.get(name.value) ?? [])
    .filter(({ adjusts }) => adjusts);
  const narrow = [
    ...new Set(chosen.filter((descriptor) => cohortFor(descriptor, cohort) === cohort).map(({ name }) => name)),
  ];
  const findings: Finding[] = [];
  if (narrow.length > 0) {
    const message = `${listOf(narrow)} can average only over the ${counted(sample.rows, 'row')} where ${levels}. That holds for the other ${counted(otherLevels, 'row')} only if they would respond alike. Use aipw for all rows or, if you mean these, select them with where.`;
    findings.push({ code: 'model-assumption', message, span });
  }
  if (cohort.wider && chosen.some((descriptor) => cohortFor(descriptor, cohort) !== cohort)) {
    const { paired = [] } = propensityScoresFrom(fitAgainstControl(cohort.wider.sample).map(({ fitted }) => fitted));
    const threshold = Number((0.04 * mean(paired)).toPrecision(1));
    const remote = sumOver(paired.length, (row) => Number(paired[row] < threshold));
    const message = `For ${whole(remote)} of ${whole(paired.length)} rows (${percent(remote / paired.length)}), the probability that ${levels} is below ${threshold}, so their effect is extrapolated. Select the rows at the two levels with where, or ask for att; each changes the question.`;
    if (remote >= Math.max(5, 0.02 * paired.length)) findings.push({ code: 'positivity-overlap', message, span });
  }
  return findings;
}
