// What an absorbed category does to the treatment and to the outcome. It has no columns, so no learner sees it.
import { slopeColumnsOf, type Category } from '../../data/design.js';
import { fittedRowsOf, type Sample } from '../../data/sample.js';
import { FixedEffectsRegression, meansByLevel } from '../../stats/fixed-effects.js';
import { sigmoid } from '../../stats/sigmoid.js';
import { dot, pick, sum, sumOver } from '../../stats/vector.js';

const rounds = 100;

/**
 * The propensity scores, with a random intercept for each level on their log odds (Breslow and Clayton, 1993). A small
 * level's own share of treated rows would be mostly chance.
 */
export function withLevelOdds(propensity: Float64Array, treated: Float64Array, { of, count }: Category): Float64Array {
  const offsets = propensity.map((e) => Math.log(e / (1 - e)));
  const occurring = new Set(of);
  let [intercepts, variance] = [new Float64Array(count), 1];
  const fitted = (): Float64Array => offsets.map((offset, row) => sigmoid(offset + intercepts[of[row]]));
  for (let round = 0; round < rounds; round++) {
    const [scores, information] = [intercepts.map((own) => -own / variance), intercepts.map(() => 1 / variance)];
    fitted().forEach((e, row) => {
      scores[of[row]] += treated[row] - e;
      information[of[row]] += e * (1 - e);
    });
    // Newton's step, kept short since it overshoots from far away.
    intercepts = intercepts.map((own, level) => own + Math.min(Math.max(scores[level] / information[level], -1), 1));
    variance =
      sumOver(count, (level) => (occurring.has(level) ? intercepts[level] ** 2 + 1 / information[level] : 0)) /
      occurring.size;
  }
  // Shrunken intercepts vary less than the real ones, and would flatter the overlap (Louis, 1984).
  const stretch = Math.sqrt((variance * occurring.size) / (dot(intercepts, intercepts) || Infinity));
  intercepts = intercepts.map((own) => own * stretch);
  return fitted();
}

/** Each row's level's fixed effect on the outcome, and the factor that gives residuals back the noise that those took. */
export function levelEffectsOn(sample: Sample, category: Category): { effects: Float64Array; inflation: number } {
  const { covariates, treated, outcome } = sample;
  const weights = fittedRowsOf(sample);
  const slopes = slopeColumnsOf(covariates.matrix);
  const columns = [...slopes, treated, ...slopes.map((column) => column.map((value, row) => value * treated[row]))];
  const { coefficients } = new FixedEffectsRegression(columns, outcome, category, weights);
  const rest = outcome.map((value, row) => value - sumOver(columns.length, (j) => coefficients[j] * columns[j][row]));
  const [rows, seen] = [sum(weights), new Set(category.of.filter((_, row) => weights[row] === 1))];
  const typical = sumOver(rest.length, (row) => weights[row] * rest[row]) / rows;
  const effects = meansByLevel(rest, category, weights).map((own, level) => (seen.has(level) ? own - typical : 0));
  return { effects: pick(effects, category.of), inflation: Math.sqrt(rows / Math.max(rows - seen.size, 1)) };
}
