import { rowsOfArm, type Sample } from '../../../data/sample.js';
import type { Fit } from '../../../model/result.js';
import { standardError } from '../../../stats/errors.js';
import { mean, pick, variance } from '../../../stats/vector.js';

export function fit(sample: Sample): Fit {
  const [control, treated] = ([0, 1] as const).map((arm) => pick(sample.outcome, rowsOfArm(sample, arm)));
  const means = [control, treated].map(mean);
  const contributions = (): Float64Array =>
    sample.treated.map((arm, row) =>
      arm > 1 ? 0 : (sample.outcome[row] - means[arm]) / (arm ? treated.length : -control.length),
    );
  const hasCovariates = sample.covariates.names.length > 0;
  return {
    value: means[1] - means[0],
    se: sample.clusters
      ? standardError(contributions(), sample.clusters)
      : Math.sqrt(variance(treated) / treated.length + variance(control) / control.length),
    notes: hasCovariates ? ['It adjusts for nothing, so it is a baseline and not a causal effect.'] : [],
  };
}
