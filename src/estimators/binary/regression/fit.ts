import type { Sample } from '../../../data/sample.js';
import type { Fit } from '../../../model/result.js';
import { standardError } from '../../../stats/errors.js';
import { dot, sum } from '../../../stats/vector.js';
import type { FitContext } from '../../descriptor.js';
import { fitOutcome } from '../outcome-models.js';
import { populations } from '../populations.js';
import { fitPropensity } from '../propensity.js';

/** Standardisation. The error is a sandwich that counts both the fitted models and the sampling of covariates. */
export function fit(sample: Sample, { estimand }: FitContext<unknown>): Fit {
  const population = populations[estimand];
  const propensity = estimand === 'ato' ? fitPropensity(sample).fitted : undefined;
  const membership = sample.treated.map((treated, row) => population.membership(treated, propensity?.[row] ?? 0));
  const total = sum(membership);
  const share = membership.map((weight) => weight / total);

  // An arm that is the whole population needs no model: its outcomes are observed.
  const models = ([0, 1] as const).map((arm) =>
    population.inferredArms.includes(arm) ? fitOutcome(sample, arm) : undefined,
  );
  const [untreated, treated] = models.map((model) => model?.fitted ?? sample.outcome);
  const effects = treated.map((outcome, row) => outcome - untreated[row]);
  const value = dot(share, effects);

  const errors = effects.map((effect, row) => share[row] * (effect - value));
  models.forEach((model, arm) => {
    if (!model) return;
    const influence = model.influence(share.map((weight, row) => (arm === 1 ? weight : -weight) * model.slope(row)));
    // Residuals are smaller than errors, the more so at high leverage: this is the HC2 correction.
    model
      .leverages()
      .forEach((leverage, row) => (errors[row] += influence[row] / Math.sqrt(Math.max(1 - leverage, 0.01))));
  });
  return { value, se: standardError(errors, sample.clusters) };
}
