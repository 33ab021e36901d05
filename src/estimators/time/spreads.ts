// How the size of a regression's noise changes with its inputs. It matters wherever a later step bends in the value that is drawn.
import { Glm } from '../../stats/glm.js';
import { addedColumnsTest } from '../../stats/inference/wald.js';
import { Matrix } from '../../stats/matrix.js';
import { designFor, straightBasis, type ProductBasis } from '../../stats/products.js';
import { mean, rangeOf, variance } from '../../stats/vector.js';

/** The logarithm of the mean absolute residual is a line in the inputs, within the range that it had. It is part of the stored format. */
export interface Spread {
  basis: ProductBasis;
  range: [number, number];
}

const level = 0.001;
/** A spread whose logarithm has a smaller standard deviation than this is taken as constant. */
const slight = 0.05;

/** By scoring, as in a gamma regression. Undefined unless the data show that the spread changes. */
export function fitSpread(inputs: Float64Array[], residuals: Float64Array): { spread: Spread; glm: Glm } | undefined {
  const [basis, sizes, ones] = [straightBasis(inputs), residuals.map(Math.abs), residuals.map(() => 1)];
  const design = designFor(basis, inputs, sizes.length);
  if (!(addedColumnsTest(new Matrix(sizes.length, 1, ones), design, sizes, ones) < level)) return undefined;
  const usual = Math.log(mean(sizes));
  const step = (logs: Float64Array): Glm =>
    new Glm(
      design,
      logs.map((own) => Math.max(own, usual - 5)).map((own, row) => own + Math.min(sizes[row] / Math.exp(own), 8) - 1),
      'linear',
    );
  let glm = step(ones.map(() => usual));
  for (let round = 0; round < 12; round++) glm = step(glm.fitted);
  const [low, high] = rangeOf(glm.fitted);
  return variance(glm.fitted) > slight ** 2
    ? { spread: { basis, range: [Math.max(low, usual - 5), high] }, glm }
    : undefined;
}

export function spreadsAt(
  { basis, range: [low, high] }: Spread,
  coefficients: Float64Array,
  inputs: Float64Array[],
  rows: number,
): Float64Array {
  return designFor(basis, inputs, rows)
    .times(coefficients)
    .map((own) => Math.exp(Math.min(Math.max(own, low), high)));
}
