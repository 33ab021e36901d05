// How flexible the spline of an average curve may be.
import type { DoseSample } from '../../data/sample.js';
import { clustersOn } from '../../stats/errors.js';
import { withinLevels } from '../../stats/fixed-effects.js';
import { dot, pick, variance } from '../../stats/vector.js';
import { basisOf, type Basis } from './basis.js';
import { rowsOfLevel } from './curves.js';
import { profileOf } from './profile.js';

const knotCounts = [0, 3, 4, 5, 6, 8, 10, 13, 16];
const perKnot = { rows: 8, clusters: 6 };

/** The splines that one level's doses can fix, from a line up. Each can jump at a mass of rows on the least dose. */
export function basesFor(sample: DoseSample, code: number): Basis[] {
  const rows = rowsOfLevel(sample, code);
  const doses = pick(sample.dose, rows);
  if (!sample.levels[code].hasDose) return [basisOf(doses, 0)];
  const { floor } = profileOf(doses);
  const curved = floor ? doses.filter((dose) => dose > floor.dose) : doses;
  const clusters = sample.clusters && clustersOn(sample.clusters, rows);
  const within = clusters && withinLevels(doses, clusters);
  const isByCluster = within && dot(within, within) < 0.25 * (doses.length - clusters.count + 1) * variance(doses);
  const most = Math.min(
    new Set(curved).size,
    curved.length / perKnot.rows,
    isByCluster ? Math.max(clusters.count / perKnot.clusters, 3) : Infinity,
  );
  return knotCounts
    .filter((knots) => knots === 0 || knots <= most)
    .map((knots) => basisOf(doses, 1, knots, floor?.dose));
}

/**
 * Two sizes above the fit with the least leave-one-out error, so that its bias is small beside its band. One size above a
 * line has a single bend, which cannot follow an S.
 */
export function undersmoothed<Fit extends { residuals: Float64Array; leverages: Float64Array }>(fits: Fit[]): Fit {
  const losses = fits.map(({ residuals, leverages }) =>
    residuals.reduce((total, own, row) => total + (own / Math.max(1 - leverages[row], 0.05)) ** 2, 0),
  );
  return fits[Math.min(losses.indexOf(Math.min(...losses)) + 2, fits.length - 1)];
}
