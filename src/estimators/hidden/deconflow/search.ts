// Finds a mixture by adding one component at a time.
import { Matrix } from '../../../stats/matrix.js';
import type { Random } from '../../../stats/random.js';
import { dot, mean, sum, sumOver, tabulate, variance } from '../../../stats/vector.js';
import { assign, diagonalComponent, improve, noiseOf, refit, type Mixture, type Points } from './mixture.js';

export interface Split {
  training: Points;
  heldOut: Points;
}

const mostComponents = 20;
const mostSplitsTried = 6;

/** By how many standard errors the first log densities beat the second, on the same rows. */
export function lead(first: Float64Array, second: Float64Array): number {
  const gains = first.map((value, row) => value - second[row]);
  return mean(gains) / Math.sqrt(variance(gains) / gains.length) || 0;
}

/** With `wanted` above 0 it has that many components. Otherwise it stops when three more have not raised the held-out likelihood. */
export async function growMixture(
  { training, heldOut }: Split,
  wanted: number,
  random: Random,
  pause: () => Promise<void>,
): Promise<Mixture> {
  let mixture = refit(training, new Matrix(1, training.rows, new Float64Array(training.rows).fill(1)));
  let best = { mixture, size: 1, densities: assign(heldOut, mixture).joint };
  const most = wanted || Math.min(mostComponents, training.rows / (5 * training.columns));
  for (let size = 2; size <= most && (wanted > 0 || size <= best.size + 3); size++) {
    await pause();
    const starts = [...splitsOf(training, mixture, random), scattered(training, size, random)];
    const tried = starts.map((probabilities) => improve(training, refit(training, probabilities), 6, 0.1));
    const likeliest = tried.reduce((a, b) => (b.likelihood > a.likelihood ? b : a));
    ({ mixture } = improve(training, likeliest.mixture, 60, 0.05));
    const densities = assign(heldOut, mixture).joint;
    if (wanted > 0 || lead(densities, best.densities) > 1.5) best = { mixture, size, densities };
  }
  return best.mixture;
}

/** Chances with one component cut in two: across the outcome's noise, or across a direction of the causes. */
function splitsOf(points: Points, mixture: Mixture, random: Random): Matrix[] {
  const { probabilities } = assign(points, mixture);
  const noises = noiseOf(points, mixture.slopes);
  const cuts = mixture.components.flatMap(({ covariance }, k) => {
    // Multiplying by the covariance turns a random direction towards the longest axis.
    const direction = covariance.times(covariance.times(tabulate(covariance.rows, () => random.normal())));
    return [noises, points.times(Float64Array.from([...direction, 0]))].map((along) => {
      const weights = probabilities.row(k);
      const rows = sum(weights);
      const centre = dot(weights, along) / rows;
      const [second, third, fourth] = [0, 0, 0].map(
        (_, i) =>
          sumOver(along.length, (row) => {
            const gap = along[row] - centre;
            return weights[row] * gap * gap * (i > 0 ? gap : 1) * (i > 1 ? gap : 1);
          }) / rows,
      );
      // The Jarque–Bera statistic: the least normal spreads are tried first.
      const oddness = rows * (third ** 2 / second ** 3 + (fourth / second ** 2 - 3) ** 2 / 4) || 0;
      return { k, along, centre, oddness };
    });
  });
  return cuts
    .sort((a, b) => b.oddness - a.oddness)
    .slice(0, mostSplitsTried)
    .map(({ k, along, centre }) => {
      const wider = new Matrix(probabilities.rows + 1, probabilities.columns);
      wider.values.set(probabilities.values);
      const [own, added] = [wider.row(k), wider.row(probabilities.rows)];
      for (let row = 0; row < along.length; row++) if (along[row] > centre) [added[row], own[row]] = [own[row], 0];
      return wider;
    });
}

/** A start for the paper's training by gradients, which knows of no effect. */
export function scatteredMixture(points: Points, size: number, random: Random): Mixture {
  const probabilities = scattered(points, size, random);
  const columns = Array.from({ length: points.columns }, (_, j) => points.column(j));
  const components = Array.from({ length: size }, (_, k) => {
    const own = columns.map((values) => values.filter((_value, row) => probabilities.row(k)[row] > 0));
    const variances = Float64Array.from(own, (values) => (variance(values) || 0) + 1e-3);
    return diagonalComponent(
      1 / size,
      Float64Array.from(own, (values) => mean(values) || 0),
      variances,
    );
  });
  return { slopes: new Float64Array(points.columns - 1), components };
}

/** Each point goes to the nearest of some that are chosen as in k-means++ (Arthur and Vassilvitskii, 2007). */
function scattered(points: Points, size: number, random: Random): Matrix {
  const { rows, columns, values } = points;
  const [distances, nearest] = [new Float64Array(rows).fill(Infinity), new Int32Array(rows)];
  for (let k = 0, seed = random.integer(rows); k < size; k++) {
    for (let row = 0; row < rows; row++) {
      let distance = 0;
      for (let j = 0; j < columns; j++) distance += (values[row * columns + j] - values[seed * columns + j]) ** 2;
      if (distance < distances[row]) [distances[row], nearest[row]] = [distance, k];
    }
    let left = random.uniform() * sum(distances);
    seed = Math.max(
      distances.findIndex((distance) => (left -= distance) < 0),
      0,
    );
  }
  const probabilities = new Matrix(size, rows);
  nearest.forEach((k, row) => (probabilities.values[k * rows + row] = 1));
  return probabilities;
}
