// A straight line in some inputs, with the squares and products that the data call for.
import { Glm, type Family } from './glm.js';
import { Matrix } from './matrix.js';
import { Random } from './random.js';
import { indicesWhere, mean, pick, rangeOf, variance } from './vector.js';
import { effectiveSampleSize } from './weights.js';

/** It is part of the stored format. */
export interface ProductBasis<Product = [number, number]> {
  inputs: { centre: number; scale: number; range: [number, number] }[];
  products: Product[];
}

const most = { rows: 10_000, candidates: 250, products: 25 };

/** A product takes its factors within their observed range, so that a simulation cannot run away. */
export function designFor({ inputs, products }: ProductBasis<number[]>, columns: Float64Array[], rows: number): Matrix {
  const design = new Matrix(rows, 1 + inputs.length + products.length);
  const { values, columns: width } = design;
  for (let row = 0; row < rows; row++) values[row * width] = 1;
  inputs.forEach(({ centre, scale }, j) => {
    for (let row = 0; row < rows; row++) values[row * width + 1 + j] = (columns[j][row] - centre) / scale;
  });
  products.forEach((factors, k) => {
    const own = 1 + inputs.length + k;
    for (let at = 0; at < values.length; at += width) values[at + own] = 1;
    for (const j of factors) {
      const [low, high] = inputs[j].range;
      for (let at = 0; at < values.length; at += width)
        values[at + own] *= Math.min(Math.max(values[at + 1 + j], low), high);
    }
  });
  return design;
}

export function straightBasis(columns: Float64Array[]): ProductBasis {
  const inputs = columns.map((values): ProductBasis['inputs'][number] => {
    const [centre, scale] = [mean(values), Math.sqrt(variance(values)) || 1];
    const [low, high] = rangeOf(values).map((end) => (end - centre) / scale);
    return { centre, scale, range: [low, high] };
  });
  return { inputs, products: [] };
}

export function rowsToChooseOn(count: number): Int32Array {
  const all = indicesWhere(count);
  return count > most.rows ? new Random(1, 'products').shuffle(all).subarray(0, most.rows) : all;
}

/** Adds products one at a time, while the best is well past what chance would give. Those of the first inputs are tried first. */
export function chooseProducts(
  columns: Float64Array[],
  y: Float64Array,
  family: Family,
  include?: Float64Array,
): ProductBasis {
  const straight = straightBasis(columns);
  const count = columns.length;
  const candidates = columns
    .slice(0, most.candidates)
    .flatMap((_, a) =>
      Array.from({ length: Math.min(count - a, most.candidates) }, (_own, gap): [number, number] => [a, a + gap]),
    )
    .slice(0, most.candidates);
  if (candidates.length === 0 || y.length < 20 * (count + 2)) return straight;
  const rows = rowsToChooseOn(y.length);
  const [some, response] = [columns.map((values) => pick(values, rows)), pick(y, rows)];
  const shares = include ? pick(include, rows) : new Float64Array(rows.length).fill(1);
  const effectiveRows = effectiveSampleSize(shares);
  const line = new Glm(designFor(straight, some, rows.length), response, family, {
    include: shares,
    penalty: family === 'logistic' ? 0.1 : 0,
  });
  // One step of iterated least squares from the straight fit, which for a linear model is exact.
  const slopes = response.map((_, row) => Math.max(line.slope(row), 1e-3));
  const weights = slopes.map((slope, row) => slope * shares[row]);
  const working = response.map((value, row) => (value - line.fitted[row]) / slopes[row]);
  const gram = designFor({ ...straight, products: candidates }, some, rows.length)
    .withColumns([working])
    .gram(weights);
  const last = gram.rows - 1;
  const at = (i: number, j: number): number => gram.values[Math.max(i, j) * gram.rows + Math.min(i, j)];
  const sizes = Float64Array.from({ length: gram.rows }, (_, j) => at(j, j));
  const isFresh = (j: number): boolean => at(j, j) > 1e-8 * sizes[j];
  const takeOut = (pivot: number): void => {
    const own = sizes.map((_, j) => at(pivot, j));
    for (let i = 0; i <= last; i++)
      for (let j = 0; j <= i; j++) gram.values[i * gram.rows + j] -= (own[i] * own[j]) / own[pivot];
  };
  for (let j = 0; j <= count; j++) if (isFresh(j)) takeOut(j);

  const products: [number, number][] = [];
  const floor = 1e-12 * rows.length * variance(response);
  while (products.length < most.products && at(last, last) > floor) {
    const gains = candidates.map((_, k) =>
      isFresh(count + 1 + k) ? at(last, count + 1 + k) ** 2 / at(count + 1 + k, count + 1 + k) : 0,
    );
    const best = gains.indexOf(Math.max(...gains));
    if ((effectiveRows * gains[best]) / at(last, last) < 2 * Math.log(candidates.length) + 6) break;
    products.push(candidates[best]);
    takeOut(count + 1 + best);
  }
  return { ...straight, products };
}
