// Least squares with no negative coefficient, by the active set method of Lawson and Hanson (1974). It ends at the exact minimum.
import { dot, sumOver } from './vector.js';

/** ½ zᵀ A z − bᵀ z, for a positive semi-definite A that need never be formed. */
export interface Quadratic {
  size: number;
  entry(i: number, j: number): number;
  linear(i: number): number;
  /** Writes A z − b, for the z that has these values at these places and is otherwise 0. */
  gradient(places: number[], values: number[], into: Float64Array): void;
}

export interface Support {
  places: number[];
  values: number[];
}

/** For an A whose diagonal is about 1. The ridge lets dependent columns enter, so that equal ones share their weight. */
const [ridge, tolerance] = [1e-13, 2e-15];

/** The Cholesky factor of A on the places that are free, a row at a time. */
class FreeSet {
  readonly places: number[] = [];
  private readonly rows: number[][] = [];

  constructor(private readonly quadratic: Quadratic) {}

  add(place: number): void {
    const row: number[] = [];
    this.places.forEach((other, j) =>
      row.push((this.quadratic.entry(place, other) - dot(row, this.rows[j])) / this.rows[j][j]),
    );
    row.push(Math.sqrt(Math.max(this.quadratic.entry(place, place) - dot(row, row), 0) + ridge));
    this.rows.push(row);
    this.places.push(place);
  }

  remove(position: number): void {
    const later = this.places.splice(position).slice(1);
    this.rows.length = position;
    for (const place of later) this.add(place);
  }

  /** The minimum over these places, whatever its signs. */
  solve(): number[] {
    const { places, rows } = this;
    const values: number[] = [];
    places.forEach((place, j) => values.push((this.quadratic.linear(place) - dot(values, rows[j])) / rows[j][j]));
    for (let j = values.length - 1; j >= 0; j--) {
      values[j] /= rows[j][j];
      for (let k = 0; k < j; k++) values[k] -= rows[j][k] * values[j];
    }
    return values;
  }
}

export function minimiseNonnegative(quadratic: Quadratic): Support {
  const free = new FreeSet(quadratic);
  const gradient = new Float64Array(quadratic.size);
  let values: number[] = [];
  let least = Infinity;
  for (;;) {
    quadratic.gradient(free.places, values, gradient);
    for (const place of free.places) gradient[place] = 0;
    let entering = 0;
    for (let place = 1; place < gradient.length; place++) if (gradient[place] < gradient[entering]) entering = place;
    if (!(gradient[entering] < -tolerance)) return { places: free.places, values };
    free.add(entering);
    values = feasibleMinimum(free, [...values, 0]);
    // Each round lowers the objective, so no set comes twice. Where rounding says otherwise, the minimum is reached.
    const objective = -sumOver(values.length, (j) => values[j] * quadratic.linear(free.places[j])) / 2;
    if (!(objective < least)) return { places: free.places, values };
    least = objective;
  }
}

/** Moves from `start` towards the free set's minimum, and fixes at 0 each value that gets there first. */
function feasibleMinimum(free: FreeSet, start: number[]): number[] {
  for (let values = start; ;) {
    const target = free.solve();
    const reaches = target.map((value, j) => (value > 0 ? Infinity : values[j] && values[j] / (values[j] - value)));
    const step = Math.min(...reaches);
    if (step === Infinity) return target;
    const leaving = reaches.indexOf(step);
    values = values.map((value, j) => Math.max(value + step * (target[j] - value), 0)).toSpliced(leaving, 1);
    free.remove(leaving);
  }
}
