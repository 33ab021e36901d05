// How far a fitted mixture can be trusted.
import { LeastSquares } from '../../../stats/least-squares.js';
import { Matrix } from '../../../stats/matrix.js';
import { sumOver, tabulate } from '../../../stats/vector.js';
import { noiseOf, type Mixture, type Points } from './mixture.js';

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

/** The share of the variance between the components' levels that a row's own values leave in doubt. */
export function overlapOf({ components }: Mixture, probabilities: Matrix): number {
  const spreadBy = (weightAt: (k: number) => number): number => {
    const centre = sumOver(components.length, (k) => weightAt(k) * components[k].level);
    return sumOver(components.length, (k) => weightAt(k) * (components[k].level - centre) ** 2);
  };
  const rows = probabilities.columns;
  const left = sumOver(rows, (row) => spreadBy((k) => probabilities.values[k * rows + row])) / rows;
  return components.length > 1 ? Math.min(left / spreadBy((k) => components[k].share) || 0, 1) : 1;
}
