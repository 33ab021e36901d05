// Kinks in a regression's inputs, which squares and products cannot follow.
import { Glm, type Family } from '../../stats/glm.js';
import { LeastSquares } from '../../stats/least-squares.js';
import { chooseProducts, designFor, rowsToChooseOn, type ProductBasis } from '../../stats/products.js';
import { quantileOf } from '../../stats/quantiles.js';
import { dot, pick, sumOver } from '../../stats/vector.js';

/** The distance of an input from a knot. It is part of the stored format. */
export interface Bend {
  input: number;
  knot: number;
}

const most = { inputs: 8, bends: 3 };
const knots = 19;
const fewestRows = 200;

const valuesOf = (inputs: Float64Array[], { input, knot }: Bend): Float64Array =>
  inputs[input].map((value) => Math.abs(value - knot));

/** The bends come first, so that their products are among those that are tried. */
export function withBends(inputs: Float64Array[], bends: Bend[] = []): Float64Array[] {
  return [...bends.map((bend) => valuesOf(inputs, bend)), ...inputs];
}

/** Adds bends one at a time, while the best has a robust score well past what chance would give. */
export function chooseBends(
  inputs: Float64Array[],
  y: Float64Array,
  family: Family,
): { bends: Bend[]; basis: ProductBasis } {
  const rows = rowsToChooseOn(y.length);
  const [some, response] = [inputs.map((values) => pick(values, rows)), pick(y, rows)];
  const candidates = some
    .map((values, input) => ({ input, sorted: values.toSorted() }))
    .filter(({ sorted }) => sorted.length >= fewestRows && new Set(sorted).size > knots)
    .slice(0, most.inputs)
    .flatMap(({ input, sorted }) =>
      Array.from({ length: knots }, (_, k) => ({ input, knot: quantileOf(sorted, (k + 1) / (knots + 1)) })),
    );
  const bends: Bend[] = [];
  for (;;) {
    const basis = chooseProducts(withBends(inputs, bends), y, family);
    if (candidates.length === 0 || bends.length === most.bends) return { bends, basis };
    const design = designFor(basis, withBends(some, bends), rows.length);
    const { fitted } = new Glm(design, response, family, { penalty: family === 'logistic' ? 0.1 : 0 });
    const residuals = response.map((value, row) => value - fitted[row]);
    const [squares, floor] = [new LeastSquares(design), 1e-12 * dot(response, response)];
    const scores = candidates.map((bend) => {
      const fresh = squares.project(valuesOf(some, bend)).residuals;
      const noise = sumOver(rows.length, (row) => (residuals[row] * fresh[row]) ** 2);
      return noise > floor ? dot(residuals, fresh) ** 2 / noise : 0;
    });
    const best = scores.indexOf(Math.max(...scores));
    if (scores[best] < 2 * Math.log(candidates.length) + 8) return { bends, basis };
    bends.push(candidates[best]);
  }
}
