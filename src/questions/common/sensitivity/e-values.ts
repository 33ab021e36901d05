// The E-value (VanderWeele and Ding, 2017).
import { Glm } from '../../../stats/glm.js';
import type { Risk } from '../../../stats/inference/measures.js';
import { weakPenalty } from '../../../stats/learners/learn.js';
import { sigmoid } from '../../../stats/sigmoid.js';
import { mean, sum, variance } from '../../../stats/vector.js';
import type { Sensitivity } from '../check-result.js';
import type { CommonResult } from '../result.js';
import type { Regression } from './linear.js';

type EValues = Pick<Sensitivity, 'eValue' | 'eValueOfInterval'>;
type Answer = Pick<CommonResult, 'value' | 'se' | 'interval' | 'contrast' | 'estimand'>;

/** A risk from fewer events than this is too uncertain to divide by. */
const fewestEvents = 5;

function eValueOf(ratio: number): number | null {
  const above = Math.max(ratio, 1 / ratio);
  return ratio > 0 && Number.isFinite(above * above) ? above + Math.sqrt(above * (above - 1)) : null;
}

const holdsZero = ([low, high]: [number, number]): boolean => low <= 0 && high >= 0;
const nearestEnd = ([low, high]: [number, number]): number => Math.min(Math.max(0, low), high);

function eValuesBy(ratioAt: (effect: number) => number, { value, interval }: Answer): EValues {
  return { eValue: eValueOf(ratioAt(value)), eValueOfInterval: interval && eValueOf(ratioAt(nearestEnd(interval))) };
}

/** A numeric outcome is converted by its standardised effect. */
export function eValuesOfMeans({ outcome }: Regression, answer: Answer): EValues {
  return eValuesBy((effect) => Math.exp((0.91 * effect) / Math.sqrt(variance(outcome))), answer);
}

/** From the estimator's own risks. The ratio's interval is by the delta method on its logarithm. */
export function eValuesOfArms({ outcome, exposure }: Regression, answer: Answer, risks?: Risk[]): EValues {
  const { value, se, interval } = answer;
  const events = [0, 1].map((arm) => sum(outcome.filter((_, row) => exposure[row] === arm)));
  if (Math.min(...events) < fewestEvents)
    return { eValue: null, eValueOfInterval: interval && holdsZero(interval) ? 1 : null };
  if (!risks || se === null || !interval) {
    // The share of the rows whose observed risk has the effect in it.
    const [rows, treated] =
      answer.estimand === 'att' || answer.estimand === 'atc'
        ? [outcome.filter((_, row) => exposure[row] === Number(answer.estimand === 'att')), answer.estimand === 'att']
        : [outcome, mean(exposure)];
    return eValuesBy((effect) => 1 + effect / (mean(rows) - Number(treated) * effect), answer);
  }
  const [control, treated] = risks;
  const logRatio = Math.log(treated.value / control.value);
  const covariance = (control.se ** 2 + treated.se ** 2 - se ** 2) / 2;
  const logVariance =
    (control.se / control.value) ** 2 +
    (treated.se / treated.value) ** 2 -
    (2 * covariance) / (control.value * treated.value);
  const margin = (Math.abs(value - nearestEnd(interval)) / se) * Math.sqrt(Math.max(logVariance, 0));
  return {
    eValue: eValueOf(Math.exp(logRatio)),
    eValueOfInterval: holdsZero(interval) ? 1 : eValueOf(Math.exp(Math.max(Math.abs(logRatio) - margin, 0))),
  };
}

/** Between two doses, a logistic model gives the risk that their difference is centred on. */
export function eValuesOfDoses({ covariates: { matrix }, exposure, outcome }: Regression, answer: Answer): EValues {
  const { contrast } = answer;
  if (sum(outcome) < 2 * fewestEvents) return { eValue: null, eValueOfInterval: null };
  if (!contrast) return eValuesBy((effect) => 1 + effect / mean(outcome), answer);
  const doses = [contrast.control, contrast.treated].map(Number);
  const step = doses[1] - doses[0];
  const { coefficients } = new Glm(matrix.withColumns([exposure.map((own) => own * step)]), outcome, 'logistic', {
    penalty: weakPenalty,
  });
  const riskAt = (dose: number): number =>
    mean(
      matrix
        .withColumns([exposure.map(() => dose)])
        .times(coefficients)
        .map(sigmoid),
    );
  const centre = mean(doses.map(riskAt));
  return eValuesBy((effect) => (centre + effect / 2) / (centre - effect / 2), answer);
}
