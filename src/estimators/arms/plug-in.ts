// The average of one network's effects, which nothing corrects.
import type { Sample } from '../../data/sample.js';
import type { Average } from '../../model/model.js';
import type { Folds } from '../../stats/learners/stack.js';
import { describeBias, describeUnderfit } from '../networks/single.js';
import { plainMeans, sharesOf } from './arm-means.js';
import type { Fit } from './contract.js';
import { doublyRobust } from './doubly-robust.js';
import { membershipOf } from './populations.js';
import { fitAgainstControl, propensityScoresFrom } from './propensity.js';

/** The network held out the first of the folds. */
export function plugInAverage(sample: Sample, estimand: Average, outcomes: Float64Array[], folds: Folds['of']): Fit {
  const { value, means } = plainMeans(outcomes, sharesOf(membershipOf(sample, estimand)));
  const residuals = sample.outcome.map((y, row) => y - (outcomes.at(sample.treated[row])?.[row] ?? y));
  const zeros = new Float64Array(sample.rows);
  const propensities = propensityScoresFrom(fitAgainstControl(sample).map(({ fitted }) => fitted));
  const { value: correction, se } = doublyRobust(
    { ...sample, outcome: residuals, outcomeType: 'continuous' },
    estimand,
    [zeros, zeros],
    propensities,
  );
  const arms = [...new Set(sample.treated)].slice(1).map((arm) => sample.treated.map((own) => Number(own === arm)));
  const factual = sample.treated.map((arm, row) => (folds[row] === 0 ? (outcomes.at(arm)?.[row] ?? NaN) : NaN));
  return {
    value,
    se: null,
    means,
    notes: ['One network has no honest standard error, so none is given.'],
    unreliable: [
      ...describeBias(value, { value: value + correction, se }),
      ...describeUnderfit(sample, sample.covariates.matrix.withColumns(arms), factual),
    ],
  };
}
