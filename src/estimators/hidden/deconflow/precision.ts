// How far a fitted mixture can be trusted.
import { LeastSquares } from '../../../stats/least-squares.js';
import { Matrix } from '../../../stats/matrix.js';
import { sumOver, tabulate } from '../../../stats/vector.js';
import { noiseOf, type Component, type Mixture, type Points } from './mixture.js';

const mostScores = 400;

/**
 * What each row adds to the error of each slope, from the scores of all the parameters. Only the span of the other
 * scores matters, and within a component that is of the constant, the variables and their products.
 */
export function slopeContributions(
  points: Points,
  { slopes, components }: Mixture,
  probabilities: Matrix,
  shifters: Float64Array[],
): Float64Array[] | undefined {
  const { rows } = points;
  const size = slopes.length;
  const count = size + shifters.length + components.length * (3 + (size * (size + 3)) / 2);
  if (count > Math.min(mostScores, rows / 3) || count * rows > 2e8) return undefined;
  const noises = noiseOf(points, slopes);
  const causes = Array.from(slopes, (_, j) => points.column(j));
  const others = components.flatMap(({ share, centre, covariance, level, noise }, k) => {
    const own = probabilities.row(k);
    const score = (at: (row: number) => number): Float64Array => tabulate(rows, (row) => own[row] * at(row));
    const offsets = causes.map((values, j) => values.map((value) => value - centre[j]));
    return [
      ...(k > 0 ? [own.map((probability) => probability - share)] : []),
      score((row) => noises[row] - level),
      score((row) => (noises[row] - level) ** 2 - noise),
      ...offsets.map((values) => score((row) => values[row])),
      ...offsets.flatMap((a, j) =>
        offsets.slice(0, j + 1).map((b, i) => score((row) => a[row] * b[row] - covariance.row(j)[i])),
      ),
    ];
  });
  const pull = tabulate(rows, (row) =>
    sumOver(
      components.length,
      (k) => (probabilities.values[k * rows + row] * (noises[row] - components[k].level)) / components[k].noise,
    ),
  );
  const pulled = (values: Float64Array): Float64Array => values.map((value, row) => value * pull[row]);
  others.push(...shifters.map(pulled));
  const scores = new LeastSquares(Matrix.ofColumns([...others, ...causes.map(pulled)]));
  if (scores.redundant.some((column) => column >= others.length)) return undefined;
  return causes.map((_, j) =>
    scores.weightsFor(tabulate(others.length + size, (i) => Number(i === others.length + j))),
  );
}

/** The covariance between the components of their causes' centres and their levels, under some weights on them. */
function betweenComponents(
  { components }: Mixture,
  weightAt: (k: number) => number,
): { ofLevels: number; crossed: Float64Array } {
  const total = (at: (component: Component) => number): number =>
    sumOver(components.length, (k) => weightAt(k) * at(components[k]));
  const middle = total(({ level }) => level);
  return {
    ofLevels: total(({ level }) => (level - middle) ** 2),
    crossed: components[0].centre.map((_, j) => total(({ level, centre }) => (level - middle) * centre[j])),
  };
}

/** In standard units. Less confounding than this is not worth a share of. */
const leastConfounding = 0.05;

/**
 * The share that a row's own values leave in doubt: of the variance between the components' levels, or if that is more, of
 * their covariance with the causes. The second is the confounding itself, which a far mode of the noise cannot hide.
 */
export function overlapOf(mixture: Mixture, probabilities: Matrix): number {
  const rows = probabilities.columns;
  if (mixture.components.length === 1) return 1;
  const whole = betweenComponents(mixture, (k) => mixture.components[k].share);
  const left = { ofLevels: 0, crossed: whole.crossed.map(() => 0) };
  for (let row = 0; row < rows; row++) {
    const { ofLevels, crossed } = betweenComponents(mixture, (k) => probabilities.values[k * rows + row]);
    left.ofLevels += ofLevels / rows;
    crossed.forEach((value, j) => (left.crossed[j] += value / rows));
  }
  const ofConfounding = Math.hypot(...left.crossed) / Math.max(Math.hypot(...whole.crossed), leastConfounding);
  return Math.min(Math.max(left.ofLevels / whole.ofLevels || 0, ofConfounding), 1);
}

/** The greatest share of a cause's variance that lies between the components. */
export function causesApart({ components }: Mixture): number {
  const total = (at: (component: Component) => number): number =>
    sumOver(components.length, (k) => components[k].share * at(components[k]));
  const shares = components[0].centre.map((_, j) => {
    const middle = total(({ centre }) => centre[j]);
    const between = total(({ centre }) => (centre[j] - middle) ** 2);
    return between / (between + total(({ covariance }) => covariance.row(j)[j]));
  });
  return Math.max(...shares);
}
