// Discrete covariates, which shift the outcome and are no part of the flow.
import { Matrix } from '../../../stats/matrix.js';
import { assign, refit, type Mixture, type Points } from './mixture.js';

/** EM with the `offsets` as further regressors of the outcome. Their part is taken out of the points' last column. */
export function withoutOffsets(
  start: { latents: Points; mixture: Mixture },
  offsets: Float64Array[],
): { latents: Points; mixture: Mixture } {
  let { latents, mixture } = start;
  const causes = Array.from(mixture.slopes, (_, j) => latents.column(j));
  for (let step = 0; offsets.length > 0 && step < 100; step++) {
    const { probabilities } = assign(latents, mixture);
    const outcome = latents.column(causes.length);
    const shifts = refit(Matrix.ofColumns([...causes, ...offsets, outcome]), probabilities, mixture).slopes.slice(
      causes.length,
    );
    const shifted = Matrix.ofColumns(offsets).times(shifts);
    latents = Matrix.ofColumns([...causes, outcome.map((value, row) => value - shifted[row])]);
    mixture = refit(latents, probabilities, mixture);
    if (shifted.every((value) => Math.abs(value) < 1e-4)) break;
  }
  return { latents, mixture };
}

/** The same for a single cluster, which is least squares. */
export function roughlyWithoutOffsets(points: Points, offsets: Float64Array[]): Points {
  const mixture = refit(points, new Matrix(1, points.rows, new Float64Array(points.rows).fill(1)));
  return withoutOffsets({ latents: points, mixture }, offsets).latents;
}
