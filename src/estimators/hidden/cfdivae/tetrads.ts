// If the treatment moves the proxies through one mediator alone, it moves each in proportion to its loading (Spearman's tetrads).
import { standardError, type Clusters } from '../../../stats/errors.js';
import { LeastSquares } from '../../../stats/least-squares.js';
import type { Matrix } from '../../../stats/matrix.js';
import { mean, sum } from '../../../stats/vector.js';

/** A proxy is out of line when its part of the treatment's effect is off by this many errors, and by this share. */
const gap = { errors: 4, share: 0.25 };

/** The place of the proxy that is furthest out of line, if any is. `given` is the design of the conditioning set. */
export function proxyOutOfLine(
  proxies: Float64Array[],
  treatment: Float64Array,
  given: Matrix,
  clusters?: Clusters,
): number | undefined {
  const [before, after] = [given, given.withColumns([treatment])].map((design) => new LeastSquares(design));
  const moved = before.project(treatment).residuals;
  const spread = mean(moved.map((own) => own * own));
  const residuals = proxies.map((own) => after.project(own).residuals);
  const slopes = proxies.map((own) => mean(own.map((value, row) => value * moved[row])) / spread);
  const products = (i: number, k: number): Float64Array => residuals[i].map((own, row) => own * residuals[k][row]);
  const misfits = proxies.map((_, i) => {
    // Each other proxy in turn is the yardstick, and the next one the instrument.
    const others = [...proxies.keys()].filter((j) => j !== i).slice(0, 6);
    const shares = others.map((j, place) => {
      const k = others[(place + 1) % others.length];
      const [ofOwn, ofOther] = [products(i, k), products(j, k)];
      const [own, other] = [ofOwn, ofOther].map(mean);
      const [left, right] = [slopes[i] * other, slopes[j] * own];
      const influence = moved.map(
        (pull, row) =>
          ((pull * (residuals[i][row] * other - residuals[j][row] * own)) / spread +
            slopes[i] * (ofOther[row] - other) -
            slopes[j] * (ofOwn[row] - own)) /
          moved.length,
      );
      const isOff = Math.abs(left - right) > gap.errors * standardError(influence, clusters);
      return isOff ? Math.abs(left - right) / Math.max(Math.abs(left), Math.abs(right)) : 0;
    });
    return sum(shares.filter((share) => share > gap.share)) / shares.length;
  });
  const worst = Math.max(...misfits);
  return proxies.length >= 3 && worst > gap.share / 2 ? misfits.indexOf(worst) : undefined;
}
