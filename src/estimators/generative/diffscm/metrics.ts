// Scores of counterfactuals, one for each image.
import { sumOver, tabulate } from '../../../stats/vector.js';

export interface Latents {
  means: Float32Array[];
  logVariances: Float32Array[];
}

/** What the judges make of some images. */
export interface Judgement extends Latents {
  classes: number[];
  /** From 0 to 1. */
  pixels: Float32Array[];
  /** By the autoencoder of each class, and last by that of all. */
  rebuilt: Float32Array[][];
}

/** The classes that some images had, and were given. */
export interface Change {
  from: ArrayLike<number>;
  to: ArrayLike<number>;
}

const epsilon = 1e-8;
const squaredDistance = (a: Float32Array, b: Float32Array): number => sumOver(a.length, (i) => (a[i] - b[i]) ** 2);

/** Eq. 19. */
export function im1({ pixels, rebuilt }: Pick<Judgement, 'pixels' | 'rebuilt'>, { from, to }: Change): Float64Array {
  return tabulate(
    pixels.length,
    (i) => squaredDistance(pixels[i], rebuilt[to[i]][i]) / (squaredDistance(pixels[i], rebuilt[from[i]][i]) + epsilon),
  );
}

/** Eq. 20, with the target's autoencoder, as its text says. One pixel's worth in the divisor keeps a black image finite. */
export function im2({ pixels, rebuilt }: Pick<Judgement, 'pixels' | 'rebuilt'>, { to }: Change): Float64Array {
  return tabulate(
    pixels.length,
    (i) =>
      squaredDistance(rebuilt[to[i]][i], rebuilt[rebuilt.length - 1][i]) /
      Math.max(
        sumOver(pixels[i].length, (j) => pixels[i][j]),
        1,
      ),
  );
}

/** Eq. 8. */
function latentDivergence(a: Latents, i: number, b: Latents, j: number): number {
  return sumOver(a.means[i].length, (k) => {
    const logRatio = a.logVariances[i][k] - b.logVariances[j][k];
    return (
      (Math.exp(logRatio) + (a.means[i][k] - b.means[j][k]) ** 2 * Math.exp(-b.logVariances[j][k]) - 1 - logRatio) / 2
    );
  });
}

/** Eq. 9 and 10. `reference` holds other real images, with their true classes. */
export function cld(
  counterfactuals: Latents,
  factuals: Latents,
  reference: Latents & { classes: ArrayLike<number> },
  { from, to }: Change,
): Float64Array {
  return tabulate(factuals.means.length, (i) => {
    const own = latentDivergence(counterfactuals, i, factuals, i);
    const shareOf = (kind: number, holds: (other: number) => boolean): number => {
      let [count, total] = [0, 0];
      for (let j = 0; j < reference.means.length; j++) {
        if (reference.classes[j] !== kind) continue;
        total++;
        count += Number(holds(latentDivergence(reference, j, factuals, i)));
      }
      return count / total;
    };
    return Math.log(
      Math.exp(shareOf(to[i], (other) => other <= own)) + Math.exp(shareOf(from[i], (other) => other >= own)),
    );
  });
}
