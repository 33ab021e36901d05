// Fixed effects weight each level by the variance of its doses, which misleads if the levels' slopes differ. A slope
// that may vary with the inverse of that variance undoes the weighting, as do the weights of Gibbons, Suárez Serrato and
// Urbancic (2019). With the variance's logarithm and the mean dose, it also keeps such slopes from passing for a bend.
import type { DoseSample } from '../../../data/sample.js';
import { meansByLevel, type Levels } from '../../../stats/fixed-effects.js';
import { dot, mean, sum, tabulate } from '../../../stats/vector.js';
import { profileOfLevel } from '../profile.js';

/** A level's variance counts as at least this share of the mean one, which limits its weight. */
const leastVariance = 0.04;

/** For one treatment, the traits of each row's level in standard units. They are 0 where its doses do not vary. */
export function traitsOfLevels(sample: DoseSample, levels: Levels, code: number): Float64Array[] {
  const { rows, level, dose } = sample;
  const { of } = levels;
  const isOwn = level.map((own) => Number(own === code));
  const centres = meansByLevel(dose, levels, isOwn);
  const squares = tabulate(rows, (row) => isOwn[row] && (dose[row] - centres[of[row]]) ** 2);
  const [variances, usual] = [meansByLevel(squares, levels), mean(squares)];
  const varies = tabulate(rows, (row) => Number(variances[of[row]] > 1e-12 * usual));
  const relative = variances.map((own) => Math.max(own / usual, leastVariance));
  const { floor } = profileOfLevel(sample, code);
  const dosed =
    floor &&
    meansByLevel(
      dose.map((own) => Number(own > floor.dose)),
      levels,
      isOwn,
    );
  // A jump's weight is the variance of having any dose.
  const ofJump = dosed ? [dosed, dosed.map((share) => 1 / Math.max(4 * share * (1 - share), 4 * leastVariance))] : [];
  return [relative.map((own) => 1 / own), relative.map(Math.log), centres, ...ofJump].flatMap((trait) => {
    const values = tabulate(rows, (row) => varies[row] && trait[of[row]]);
    const centre = sum(values) / sum(varies);
    const centred = values.map((value, row) => varies[row] && value - centre);
    const spread = Math.sqrt(dot(centred, centred) / rows);
    return spread > 1e-9 * (1 + Math.abs(centre)) ? [centred.map((value) => value / spread)] : [];
  });
}
