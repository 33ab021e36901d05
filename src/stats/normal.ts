import erfc from '@stdlib/math-base-special-erfc';
import erfinv from '@stdlib/math-base-special-erfinv';

/** The probability that a standard normal is further from 0 than this. */
export function twoSidedP(z: number): number {
  return erfc(Math.abs(z) / Math.SQRT2);
}

export function normalQuantile(probability: number): number {
  return Math.SQRT2 * erfinv(2 * probability - 1);
}
