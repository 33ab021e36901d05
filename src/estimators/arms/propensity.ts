import { levelCountOf, weighted, type Sample } from '../../data/sample.js';
import type { Average } from '../../model/model.js';
import { Glm } from '../../stats/glm.js';
import type { Matrix } from '../../stats/matrix.js';
import { populations } from './populations.js';

/** The checks, the plots and an estimator all want the same fit. */
const fits = new WeakMap<Matrix, { treated: Float64Array; weights?: Float64Array; models: Glm[] }>();

/** For each level after the control, its logistic model against the control, with a prediction for every row. */
export function fitAgainstControl(sample: Sample): Glm[] {
  const {
    covariates: { matrix },
    treated,
    weights,
  } = sample;
  const known = fits.get(matrix);
  if (known?.treated === treated && known.weights === weights) return known.models;
  const count = levelCountOf(sample);
  const against = (level: number): Glm =>
    new Glm(
      matrix,
      treated.map((own) => Number(own === level)),
      'logistic',
      {
        include: weighted(
          sample,
          treated.map((own) => Number(own === level || own === 0)),
        ),
      },
    );
  const models =
    count === 2
      ? [new Glm(matrix, treated, 'logistic', { include: weights })]
      : Array.from({ length: count - 1 }, (_, i) => against(i + 1));
  fits.set(matrix, { treated, weights, models });
  return models;
}

/** The propensity score: the probability of treatment, given that a row is in one of the two arms. */
export function fitPropensity(sample: Sample): Glm {
  return fitAgainstControl(sample)[0];
}

export interface PropensityScores {
  propensity: Float64Array;
  /** The probability of being in either arm, when the treatment has other levels too. */
  paired?: Float64Array;
  /** The probability that the outcome is recorded in the row's own arm, when some are not. */
  recorded?: Float64Array;
}

/** A multinomial model, from each level's probability against the control (Begg and Gray, 1984). */
export function propensityScoresFrom([propensity, ...others]: Float64Array[]): PropensityScores {
  if (others.length === 0) return { propensity };
  return {
    propensity,
    paired: propensity.map(
      (e, row) =>
        1 /
        (1 + (1 - e) * others.reduce((odds, propensities) => odds + propensities[row] / (1 - propensities[row]), 0)),
    ),
  };
}

export function probabilityOfArm({ propensity, paired }: PropensityScores, arm: number, row: number): number {
  return (arm === 1 ? propensity[row] : 1 - propensity[row]) * (paired ? paired[row] : 1);
}

/** The weight that makes each arm resemble the estimand's population. A row in neither arm has none, nor has one without an outcome. */
export function balancingWeights(
  { treated, recorded, weights }: Sample,
  propensities: PropensityScores,
  estimand: Average,
): Float64Array {
  return propensities.propensity.map((e, row) =>
    treated[row] > 1 || recorded?.[row] === 0
      ? 0
      : ((weights?.[row] ?? 1) * populations[estimand].tilt(e)) /
        probabilityOfArm(propensities, treated[row], row) /
        (propensities.recorded?.[row] ?? 1),
  );
}
