// The proxies' numbers on a scale where their noise adds, and the proxies that only restate the treatment.
import type { Series } from '../../../data/series.js';
import { LeastSquares } from '../../../stats/least-squares.js';
import type { Matrix } from '../../../stats/matrix.js';
import { dot, mean, rangeOf, standardScores, sum, variance } from '../../../stats/vector.js';

/** Each is the logarithm of the distance from just past one end of the values, with the mean log of its slope. */
function logarithmsOf(values: Float64Array): { scaled: Float64Array; logSlope: number }[] {
  const spread = Math.sqrt(variance(values));
  const [low, high] = rangeOf(values);
  const origins = [low, high].flatMap((end, side) => {
    // A tight logarithm would mistake a heap at that end for a good fit.
    const isHeaped = values.filter((value) => value === end).length > Math.max(values.length / 50, 1);
    return (isHeaped ? [0.3, 1] : [0.001, 0.01, 0.1, 0.3, 1]).map((gap) => end + (side === 0 ? -gap : gap) * spread);
  });
  return [...origins, ...(low > 0 ? [0] : [])].map((origin) => {
    const scaled = values.map((value) => Math.log(Math.abs(value - origin)));
    return { scaled, logSlope: -mean(scaled) };
  });
}

/** In nats a row: what a logarithm must gain, beside the price of its choice. */
const leastGain = 0.05;

/** As Box and Cox (1964) choose a power: by the likelihood of each number's regression on the others and on `conditions`. */
export function straightened(numbers: Float64Array[], conditions: Matrix): Float64Array[] {
  const { rows } = conditions;
  const chosen = [...numbers];
  for (let round = 0; round < 2; round++)
    numbers.forEach((values, j) => {
      const regression = new LeastSquares(conditions.withColumns(chosen.toSpliced(j, 1).map(standardScores)));
      const likelihoodOf = (scaled: Float64Array, logSlope: number): number => {
        const { residuals } = regression.project(scaled);
        return logSlope - Math.log(dot(residuals, residuals) / rows) / 2;
      };
      let best = likelihoodOf(values, 0) + leastGain + Math.log(rows) / rows;
      chosen[j] = values;
      for (const { scaled, logSlope } of logarithmsOf(values)) {
        const own = likelihoodOf(scaled, logSlope);
        if (own > best) [best, chosen[j]] = [own, scaled];
      }
    });
  return chosen;
}

/** A level settles the treatment when it has this many rows, and this share of them in one arm. So many rows must be in such levels. */
const settling = { rows: 30, purity: 0.99, share: 0.2 };

/** A proxy is to reach the treatment only through a noisy mediator, so it cannot make both of two arms certain. */
export function restatesTreatment({ values, levels }: Series, treatment: Series): boolean {
  if (!levels || !treatment.levels) return false;
  const counts = levels.map(() => new Float64Array(treatment.levels?.length ?? 0));
  values.forEach((level, row) => counts[level][treatment.values[row]]++);
  const settled = counts.filter((own) => sum(own) >= settling.rows && Math.max(...own) >= settling.purity * sum(own));
  const arms = new Set(settled.map((own) => own.indexOf(Math.max(...own))));
  return arms.size > 1 && sum(settled.map(sum)) >= settling.share * values.length;
}
