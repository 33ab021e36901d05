import type { Matrix } from './matrix.js';

const leafRows = 12;

export interface Neighbours {
  rows: number[];
  /** Squared, and in increasing order. */
  distances: number[];
}

/** A k-d tree over some rows of a matrix (Friedman, Bentley and Finkel, 1977). */
export class NeighbourIndex {
  private readonly order: Int32Array;
  /** The points in that order, so that a leaf is one run of memory. */
  private readonly values: Float64Array;
  private readonly columns: number;
  /** The axis and the value at which each stretch is halved, kept at its middle. */
  private readonly axes: Int32Array;
  private readonly cuts: Float64Array;
  private readonly gaps: Float64Array;
  private query: Float64Array = new Float64Array(0);
  private found: Neighbours = { rows: [], distances: [] };
  private wanted = 1;
  private tolerance = 0;
  private bound = Infinity;

  constructor(points: Matrix, rows: Int32Array) {
    this.order = rows.slice();
    this.columns = points.columns;
    [this.axes, this.cuts, this.gaps] = [
      new Int32Array(rows.length),
      new Float64Array(rows.length),
      new Float64Array(points.columns),
    ];
    this.build(points, 0, rows.length);
    this.values = points.pickRows(this.order).values;
  }

  /** The `count` nearest within a squared `reach`, and any others within `tolerance` of the last. A negative tolerance admits no ties. */
  nearest(query: Float64Array, count: number, { tolerance = -1, reach = Infinity } = {}): Neighbours {
    this.query = query;
    this.wanted = count;
    this.tolerance = tolerance;
    this.bound = reach;
    this.found = { rows: [], distances: [] };
    this.search(0, this.order.length, 0);
    return this.found;
  }

  private build(points: Matrix, start: number, end: number): void {
    if (end - start <= leafRows) return;
    const { columns, values } = points;
    const rows = this.order.subarray(start, end);
    const step = Math.ceil(rows.length / 40);
    let [axis, widest] = [0, -1];
    for (let j = 0; j < columns; j++) {
      let [total, squares, count] = [0, 0, 0];
      for (let i = 0; i < rows.length; i += step, count++) {
        total += values[rows[i] * columns + j];
        squares += values[rows[i] * columns + j] ** 2;
      }
      if (squares - (total * total) / count > widest) [axis, widest] = [j, squares - (total * total) / count];
    }
    const middle = (start + end) >> 1;
    select(rows, middle - start, values, columns, axis);
    this.axes[middle] = axis;
    this.cuts[middle] = values[this.order[middle] * columns + axis];
    this.build(points, start, middle);
    this.build(points, middle, end);
  }

  /** `least` is the squared distance to the stretch's box. */
  private search(start: number, end: number, least: number): void {
    if (end - start <= leafRows) {
      this.scan(start, end);
      return;
    }
    const middle = (start + end) >> 1;
    const axis = this.axes[middle];
    const gap = this.query[axis] - this.cuts[middle];
    if (gap < 0) this.search(start, middle, least);
    else this.search(middle, end, least);
    const before = this.gaps[axis];
    const further = least - before * before + gap * gap;
    if (further > this.bound + 1e-12 * further) return;
    this.gaps[axis] = gap;
    if (gap < 0) this.search(middle, end, further);
    else this.search(start, middle, further);
    this.gaps[axis] = before;
  }

  private scan(start: number, end: number): void {
    const { values, columns, query } = this;
    for (let i = start; i < end; i++) {
      let distance = 0;
      for (let j = 0, at = i * columns; j < columns; j++, at++) {
        const gap = values[at] - query[j];
        distance += gap * gap;
      }
      if (distance <= this.bound) this.add(this.order[i], distance);
    }
  }

  private add(row: number, distance: number): void {
    const {
      wanted,
      tolerance,
      found: { rows, distances },
    } = this;
    let at = rows.length;
    for (; at > 0 && distances[at - 1] > distance; at--) {
      rows[at] = rows[at - 1];
      distances[at] = distances[at - 1];
    }
    rows[at] = row;
    distances[at] = distance;
    if (rows.length < wanted) return;
    this.bound = Math.min(
      this.bound,
      tolerance < 0 ? distances[wanted - 1] * (1 - 1e-9) - 1e-300 : distances[wanted - 1] + tolerance,
    );
    while (rows.length > wanted && distances[rows.length - 1] > this.bound) {
      rows.pop();
      distances.pop();
    }
  }
}

/** Puts the row of this rank on one axis in its place, with none greater before it and none less after (Hoare, 1961). */
function select(rows: Int32Array, rank: number, values: Float64Array, columns: number, axis: number): void {
  for (let low = 0, high = rows.length - 1; low < high;) {
    const pivot = values[rows[rank] * columns + axis];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[rows[i] * columns + axis] < pivot) i++;
      while (values[rows[j] * columns + axis] > pivot) j--;
      if (i > j) break;
      const row = rows[i];
      rows[i++] = rows[j];
      rows[j--] = row;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
}
