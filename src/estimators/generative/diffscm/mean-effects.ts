// The average effect on each pixel, which a regression gives without any network. Counterfactuals must average to it.
import { imageAt, valuesIn, type Images } from '../../../data/images/images.js';
import { LeastSquares } from '../../../stats/least-squares.js';
import { dot, pick, sumOver, tabulate } from '../../../stats/vector.js';
import type { ImageSample } from '../../images.js';
import type { Change } from './metrics.js';

/** For each class, its mean image less that of the first, at equal covariates. */
type Effects = Float64Array[];

const most = { rows: 4000, values: 3e7 };
/** How alike the effects of two halves of the rows must be, as a cosine, for there to be one. */
const leastAgreement = 0.5;

function effectsOn({ images, classes, classCount, covariates }: ImageSample, rows: Int32Array): Effects {
  const indicators = Array.from({ length: classCount - 1 }, (_, k) =>
    pick(classes, rows).map((own) => Number(own === k + 1)),
  );
  const regression = new LeastSquares(covariates.pickRows(rows).withColumns(indicators));
  return Array.from({ length: classCount }, (_, k) => {
    const effect = new Float64Array(valuesIn(images));
    if (k === 0) return effect;
    const direction = tabulate(regression.x.columns, (j) => Number(j === covariates.columns + k - 1));
    regression.weightsFor(direction).forEach((weight, i) => {
      const image = imageAt(images, rows[i]);
      for (let j = 0; j < effect.length; j++) effect[j] += weight * image[j];
    });
    return effect;
  });
}

/** How much of that effect some counterfactuals carry. It is undefined where the images show none. */
export type EffectShare = (originals: Images, made: Images, change: Change) => number | undefined;

/** `rows` are in a random order. */
export function effectShareOn(sample: ImageSample, rows: Int32Array): EffectShare {
  const some = rows.subarray(0, Math.max(Math.min(most.rows, most.values / valuesIn(sample.images)), 200));
  const halves = [0, 1].map((half) =>
    effectsOn(
      sample,
      some.filter((_, i) => i % 2 === half),
    ),
  );
  return (originals, made, { from, to }) => {
    let [carried, shared, total] = [0, 0, 0];
    for (let i = 0; i < made.count; i++) {
      const [a, b] = halves.map((effects) => effects[to[i]].map((value, j) => value - effects[from[i]][j]));
      const [before, after] = [imageAt(originals, i), imageAt(made, i)];
      carried += sumOver(a.length, (j) => ((after[j] - before[j]) * (a[j] + b[j])) / 2);
      // The product of two halves is the effect's squared length, without their noise.
      shared += dot(a, b);
      total += (dot(a, a) + dot(b, b)) / 2;
    }
    return shared > leastAgreement * total ? carried / shared : undefined;
  };
}
