import { hasCovariates } from '../../../data/design.js';
import type { Sample } from '../../../data/sample.js';
import { byArm, compareArms, weightedMeans } from '../arm-means.js';
import type { Fit } from '../contract.js';

export function fit(sample: Sample): Fit {
  return {
    ...compareArms(sample, weightedMeans(sample, byArm(sample, sample.weights))),
    notes: hasCovariates(sample.covariates)
      ? ['It adjusts for nothing, so it is a baseline and not a causal effect.']
      : [],
  };
}
