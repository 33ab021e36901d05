import { rowsOfArm, type Sample } from '../../../data/sample.js';
import type { Fit } from '../../../model/result.js';
import { mean, pick, variance } from '../../../stats/vector.js';

export function fit(sample: Sample): Fit {
  const [control, treated] = ([0, 1] as const).map((arm) => pick(sample.outcome, rowsOfArm(sample, arm)));
  const hasCovariates = sample.covariates.names.length > 0;
  return {
    value: mean(treated) - mean(control),
    se: Math.sqrt(variance(treated) / treated.length + variance(control) / control.length),
    notes: hasCovariates ? ['It adjusts for nothing, so it is a baseline and not a causal effect.'] : [],
  };
}
