// Greedy matching without replacement.
import type { Matrix } from '../../../stats/matrix.js';
import { countBelow } from '../../../stats/quantiles.js';
import type { Match } from '../matched.js';

/** Takes out and gives the nearest row within `reach`, a squared distance. Of rows that are as near, it is the first. */
type Taker = (point: Float64Array, reach: number) => number | undefined;

/** In one dimension the nearest free row is beside the point in sorted order. */
function takerOnLine({ values }: Matrix, pool: Int32Array): Taker {
  const places = Float64Array.from(new Set(Array.from(pool, (row) => values[row]))).sort();
  const waiting = Array.from(places, (): number[] => []);
  for (const row of pool.toReversed()) waiting[countBelow(places, values[row])].push(row);
  // For an empty place, how far one may skip each way.
  const skips = [0, 1].map(() => new Int32Array(places.length).fill(1));
  const freeFrom = (start: number, side: 0 | 1): number => {
    const [step, passed]: [number, number[]] = [2 * side - 1, []];
    let place = start;
    for (; place >= 0 && place < places.length && waiting[place].length === 0; place += step * skips[side][place])
      passed.push(place);
    for (const own of passed) skips[side][own] = Math.abs(place - own);
    return place;
  };
  return ([value], reach) => {
    const above = countBelow(places, value);
    const nearest = [freeFrom(above - 1, 0), freeFrom(above, 1)]
      .filter((place) => (places[place] - value) ** 2 <= reach)
      .sort((a, b) => Math.abs(places[a] - value) - Math.abs(places[b] - value))
      .at(0);
    return nearest === undefined ? undefined : waiting[nearest].pop();
  };
}

function takerInSpace({ values, columns }: Matrix, pool: Int32Array): Taker {
  const free = Array.from(pool);
  return (point, reach) => {
    let [best, least] = [-1, reach * (1 + 1e-12)];
    free.forEach((row, place) => {
      let distance = 0;
      for (let j = 0; j < columns && distance < least; j++) distance += (values[row * columns + j] - point[j]) ** 2;
      if (distance < least) [best, least] = [place, distance];
    });
    return best < 0 ? undefined : free.splice(best, 1)[0];
  };
}

/** Each row in turn takes its nearest from the pool. All have their first before any has its second. */
export async function greedyMatches(
  points: Matrix,
  rows: Int32Array,
  pool: Int32Array,
  { k, reach }: { k: number; reach: number },
  checkpoint: (done: number) => Promise<void>,
): Promise<Match[]> {
  const take = (points.columns === 1 ? takerOnLine : takerInSpace)(points, pool);
  const matches = Array.from(rows, (row): Match => ({ rows: [row], neighbours: [] }));
  for (let turn = 0; turn < k * rows.length; turn++) {
    if (turn % 512 === 0) await checkpoint(turn / k / rows.length);
    const taken = take(points.row(rows[turn % rows.length]), reach);
    if (taken !== undefined) matches[turn % rows.length].neighbours.push(taken);
  }
  return matches.filter(({ neighbours }) => neighbours.length > 0);
}
