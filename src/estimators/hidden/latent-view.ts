import { Random } from '../../stats/random.js';
import { indicesWhere } from '../../stats/vector.js';
import type { LatentView } from '../answer.js';

const mostPoints = 600;

/** Some rows, chosen at random, under the label of their group. */
export function groupedPoints(
  x: Float64Array,
  y: Float64Array,
  labels: string[],
  groupOf: (row: number) => number,
): LatentView['groups'] {
  const shown = [...new Random(1, 'points').shuffle(indicesWhere(x.length)).subarray(0, mostPoints)];
  const short = (value: number): number => Number(value.toPrecision(6));
  return labels
    .map((label, group) => ({
      label,
      points: shown
        .filter((row) => groupOf(row) === group)
        .map((row): [number, number] => [short(x[row]), short(y[row])]),
    }))
    .filter(({ points }) => points.length > 0);
}
