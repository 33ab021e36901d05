// The functions of a few variables from which a regression may be built.
import { fewValuesOf } from '../../../data/system.js';
import { knotsOf, splineTerms } from '../../../stats/splines.js';
import { mean, tabulate, variance } from '../../../stats/vector.js';

export type Shape = 'one' | 'straight' | 'squares' | 'cubes' | 'splines' | 'products';

export interface Expansion {
  /** Of one row's values. The first is the constant 1. */
  functions: ((row: ArrayLike<number>) => number)[];
  /** The functions of each shape, by their places. */
  shapes: Record<Shape, number[]>;
}

/** A shape with more functions than this is left empty. */
const mostOfShape = 66;

export function expansionOf(columns: Float64Array[], isLinear: boolean): Expansion {
  type Functions = Expansion['functions'];
  const straight: Functions = columns.map((column, j) => {
    const [centre, scale] = [mean(column), Math.sqrt(variance(column)) || 1];
    return (row) => (row[j] - centre) / scale;
  });
  const withValues = (least: number): number[] =>
    [...columns.keys()].filter((j) => !isLinear && !fewValuesOf({ values: columns[j] }, least - 1));
  const splines = withValues(12).flatMap((j): Functions => {
    const knots = knotsOf(columns[j], 6);
    const width = knots[knots.length - 1] - knots[0];
    return knots.slice(2).map((_, k) => (row) => splineTerms(row[j], knots)[k] / width);
  });
  const hasProducts = !isLinear && columns.length <= 12;
  const groups: Record<Shape, Functions> = {
    one: [() => 1],
    straight,
    squares: withValues(3).map((j) => (row) => straight[j](row) ** 2),
    cubes: withValues(4).map((j) => (row) => straight[j](row) ** 3),
    splines,
    products: hasProducts
      ? straight.flatMap((a, j) => straight.slice(0, j).map((b) => (row: ArrayLike<number>) => a(row) * b(row)))
      : [],
  };
  const functions: Functions = [];
  const places = Object.entries(groups).map(([shape, own]) => [
    shape,
    shape === 'straight' || own.length <= mostOfShape ? own.map((each) => functions.push(each) - 1) : [],
  ]);
  return { functions, shapes: Object.fromEntries(places) as Expansion['shapes'] };
}

/** The value of each function in each row, worked out when it is first needed. */
export interface Features extends Pick<Expansion, 'shapes'> {
  column: (place: number) => Float64Array;
}

/** With several `versions` of the columns, each function is averaged over them. */
export function featuresOf({ functions, shapes }: Expansion, versions: Float64Array[][], rows: number): Features {
  const known = new Map<number, Float64Array>();
  const values = new Float64Array(versions[0].length);
  const meanAt = (place: number, row: number): number => {
    let total = 0;
    for (const columns of versions) {
      for (let j = 0; j < values.length; j++) values[j] = columns[j][row];
      total += functions[place](values);
    }
    return total / versions.length;
  };
  return {
    shapes,
    column: (place) => {
      const column = known.get(place) ?? tabulate(rows, (row) => meanAt(place, row));
      known.set(place, column);
      return column;
    },
  };
}
