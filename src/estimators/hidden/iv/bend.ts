// Whether the instruments show that the outcome bends in the dose.
import { columnsIn, fewValuesOf } from '../../../data/system.js';
import { Hat } from '../../../stats/inference/hat.js';
import { inferred } from '../../../stats/inference/linearisation.js';
import { upperTailOfF } from '../../../stats/inference/wald.js';
import { LeastSquares } from '../../../stats/least-squares.js';
import { flexibleBasis } from '../../../stats/splines.js';
import { dot } from '../../../stats/vector.js';
import type { SystemSample } from '../../interventions.js';
import type { Stages } from './stages.js';

/** A bend is reported only when it is beyond doubt. */
const bendLevel = 0.001;

/** If the curve is straight, the square of the predicted dose is one more instrument, and must agree with the slope. */
export function describeBend(sample: SystemSample, stages: Stages, slope: number): string[] {
  const { system, covariates, clusters, rows } = sample;
  const { instruments, moved, treatment, outcome } = stages;
  const hasTwoValues = (names: string[]): boolean => !!fewValuesOf(columnsIn(system, names)[0], 2);
  if (hasTwoValues(system.treatments) || (instruments.length === 1 && hasTwoValues(system.instruments))) return [];

  // A curve in the conditioning set must not pass for one in the dose.
  const x = flexibleBasis(covariates.matrix, Math.min(rows / 20, 80), 6).withColumns([moved]);
  const regression = new LeastSquares(x);
  const square = moved.map((value) => value * value);
  const fresh = regression.project(square).residuals;
  if (dot(fresh, fresh) < 1e-10 * dot(square, square) || rows <= 2 * x.columns) return [];
  const errors = regression.project(outcome.map((value, row) => value - slope * treatment[row])).residuals;
  if (dot(errors, errors) < 1e-18 * dot(outcome, outcome)) return [];

  // The slope's own error moves the statistic too.
  const share = dot(fresh, treatment) / dot(moved, moved);
  const loadings = fresh.map((value, row) => value - share * moved[row]);
  const hat = new Hat([{ x, weights: moved.map(() => 1) }]);
  const influence = loadings.map((loading, row) => loading * errors[row]);
  const { value, se, degreesOfFreedom } = inferred(
    { value: dot(fresh, errors), noise: { hat, loadings, influence } },
    clusters,
  );
  return upperTailOfF((value / se) ** 2, 1, degreesOfFreedom) < bendLevel
    ? [
        'It takes the curve to be straight, but the instruments show that it bends, or that its slope differs among the rows that they move. The line is only a mean of those slopes, and does not give the outcome at any one dose.',
      ]
    : [];
}
