// What a result says of a survey's design.
import { dataOptionsOf } from '../model/data-options.js';
import type { Model } from '../model/model.js';
import type { Survey } from '../questions/common/result.js';
import type { Cohort } from '../questions/kind-contract.js';
import { designDfOf, strataIn } from '../stats/errors.js';
import { effectiveSampleSize } from '../stats/weights.js';

export function surveyOf({ data }: Model, { sample: { weights, clusters } }: Cohort): Survey | undefined {
  const options = dataOptionsOf(data);
  if (!weights && !clusters?.strata) return undefined;
  return {
    ...(weights && { weights: options.weights, effectiveRows: effectiveSampleSize(weights) }),
    ...(clusters && options.strata !== undefined && { strata: strataIn(clusters) }),
    ...(clusters && { degreesOfFreedom: designDfOf(clusters) }),
  };
}
