// The E-value (VanderWeele and Ding, 2017).
import { Glm } from '../../../stats/glm.js';
import type { Reported } from '../../../stats/inference/measures.js';
import { weakPenalty } from '../../../stats/learners/learn.js';
import { sigmoid } from '../../../stats/sigmoid.js';
import { mean, sum, variance } from '../../../stats/vector.js';
import type { Sensitivity } from '../check-result.js';
import type { CommonResult } from '../result.js';
import type { Regression } from './linear.js';

export type EValues = Pick<Sensitivity, 'eValue' | 'eValueOfInterval'>;
type Answer = Pick<CommonResult, 'value' | 'se' | 'interval' | 'contrast' | 'contrasts' | 'isCount'>;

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

function eValuesOfRatio({ value, interval }: Reported): EValues {
  return {
    eValue: eValueOf(value),
    eValueOfInterval: interval && eValueOf(Math.min(Math.max(1, interval[0]), interval[1])),
  };
}

/** A count has its rate ratio. Any other number is converted by its standardised effect. */
export function eValuesOfMeans({ outcome }: Pick<Regression, 'outcome'>, answer: Answer): EValues {
  const ratio = answer.isCount ? answer.contrasts?.ratio : undefined;
  if (ratio) return eValuesOfRatio(ratio);
  return eValuesBy((effect) => Math.exp((0.91 * effect) / Math.sqrt(variance(outcome))), answer);
}

/** From the estimator's own risk ratio. */
export function eValuesOfArms({ outcome, exposure }: Regression, { contrasts, interval }: Answer): EValues {
  const events = [0, 1].map((arm) => sum(outcome.filter((_, row) => exposure[row] === arm)));
  return contrasts?.ratio && Math.min(...events) >= fewestEvents
    ? eValuesOfRatio(contrasts.ratio)
    : { eValue: null, eValueOfInterval: interval && holdsZero(interval) ? 1 : null };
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
