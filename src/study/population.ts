// Whom an answer is about.
import type { Question } from '../model/analysis.js';
import { averageOf, type Average } from '../model/model.js';
import type { Cohort } from '../questions/kind-contract.js';
import { percent } from '../wording/phrases.js';

const wholes: Record<Average, string> = {
  ate: 'everyone',
  att: 'the treated',
  atc: 'the controls',
  ato: 'the overlap population',
};

/** `restrictions` are the estimator's own, each of the rows that the one before it left. */
export function populationOf(
  { estimate, identification }: Question,
  cohort: Cohort,
  restrictions: string[] = [],
): string {
  const estimand = averageOf(estimate.estimand.value);
  const { dropped, otherLevels, sample } = cohort;
  const share = estimand === 'ate' ? ` (${percent(Math.min(sample.rows / (sample.rows + dropped), 0.999))})` : '';
  const all = [
    ...(otherLevels > 0 && estimand === 'ate' ? ['at the two levels that are compared'] : []),
    ...(dropped > 0 ? [`with no missing value${share}`] : []),
    ...restrictions,
  ];
  const whole =
    identification.strategy === 'instrument' ? 'those whose treatment the instrument moves' : wholes[estimand];
  if (all.length === 0) return whole;
  const subject =
    whole === wholes.ate
      ? 'the rows'
      : whole === wholes[estimand] && estimand !== 'ato'
        ? whole
        : `${whole}, of the rows`;
  return `${subject} ${all.join(' and ')}`;
}
